library ieee;
use ieee.std_logic_1164.all, ieee.numeric_std.all, ieee.math_real.all;
entity sums is
  port (a, b : in signed(7 downto 0); n : in integer range -4 to 11; s : in std_logic_vector(1 to 3);
        y : out signed(7 downto 0); k : out integer range 0 to 255; t : out std_logic);
end entity;
architecture logic of sums is
  type grid is array (0 to 1, 2 downto 0) of integer range 0 to 9;
  type colour is (red, green, blue);
  constant bits : integer := integer(ceil(log2(real(200) * 1.0e0)));
  constant cells : grid := ((1, 2, 3), (0 => 4, 1 | 2 => 16#9#));
  constant text : string := "ab" & 'c';
  attribute keep : boolean;
  attribute keep of y : signal is true;
begin
  assert bits = 8 report "bits: " & integer'image(bits) severity failure;
  process (all)
    variable v : signed(bits - 1 downto 0);
    variable count : natural range 0 to 15;
  begin
    v := resize(a * b, 8) - abs shift_right(a, 2) / 3;
    count := 0;
    scan : for i in v'reverse_range loop
      next when v(i) = '0';
      exit scan when i > n;
      count := count + 1;
    end loop;
    case? s is
      when "1--" => y <= v rol 3;
      when "01-" => y <= (7 | 0 => s(1), 3 downto 1 => '1', others => '0') and signed'(8x"3c");
      when others => y <= signed(s & 5x"9") sll n mod 4;
    end case?;
    case n is
      when -4 to 0 | 7 => k <= cells(1, count rem 3);
      when 3 => k <= character'pos(text(2)) + colour'pos(colour'succ(red));
      when others => k <= to_integer(unsigned(v(6 downto 2))) + 2 ** count / 256;
    end case;
    t <= (or s) nand (a ?= b);
  end process;
  -- synthesis translate_off
  process begin wait for 10 ns; end process;
  -- synthesis translate_on
end;
