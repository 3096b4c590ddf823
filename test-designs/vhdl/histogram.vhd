-- Counts samples in a memory. On request it finds the commonest within one step, so it needs free timing.
entity histogram is
  port (
    clk, search : in  bit;
    sample      : in  integer range 0 to 31;
    mode        : out integer range 0 to 31);
end entity;

architecture algorithm of histogram is
begin
  count : process
    subtype tally is integer range 0 to 255;
    type table is array (0 to 31) of tally;
    variable seen : table;
    variable most : tally;
  begin
    wait until clk = '1';
    if search = '1' then
      most := 0;
      for value in table'range loop
        if seen(value) > most then
          most := seen(value);
          mode <= value;
        end if;
      end loop;
    elsif seen(sample) < tally'high then
      seen(sample) := seen(sample) + 1;
    end if;
  end process;
end architecture;
