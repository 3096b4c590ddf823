entity stack is
  port (clk, push : in bit; d : in bit_vector(3 downto 0); q : out bit_vector(3 downto 0); n : buffer natural range 0 to 15);
end;
architecture steps of stack is
begin
  process
    type store is array (0 to 15) of bit_vector(3 downto 0);
    variable ram : store := (others => "0000");
    variable top : integer range 0 to 15 := 0;
    procedure pause(constant cycles : in natural; variable at : inout integer) is
    begin
      for i in 1 to cycles loop
        wait until clk'event and clk = '1';
      end loop;
      at := (at + 1) mod 16;
    end;
  begin
    wait until clk = '1' and push = '1';
    while push = '1' loop
      ram(top) := not d;
      pause(2, top);
    end loop;
    loop
      wait until clk = '1';
      q <= ram(top)(1 downto 0) & b"01";
      exit when top = 0;
      top := top - 1;
      n <= top;
    end loop;
  end process;
end;
