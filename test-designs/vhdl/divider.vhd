-- Restoring division, a bit in each cycle, written as an algorithm that waits.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity divider is
  generic (width : positive := 8);
  port (
    clk, start          : in  std_logic;
    dividend, divisor   : in  unsigned(width - 1 downto 0);
    done                : out std_logic := '0';
    quotient, remainder : out unsigned(width - 1 downto 0) := (others => '0'));
end entity;

architecture algorithm of divider is
  procedure tick (signal clock : in std_logic) is
  begin
    wait until rising_edge(clock);
  end procedure;
begin
  divide : process
    variable partial  : unsigned(width downto 0);
    variable bits, by : unsigned(width - 1 downto 0);
  begin
    wait until rising_edge(clk) and start = '1';
    done <= '0';
    bits := dividend;
    by := divisor;
    partial := (others => '0');
    for position in 1 to width loop
      tick(clk);
      partial := partial(width - 1 downto 0) & bits(bits'left);
      bits := shift_left(bits, 1);
      next when partial < by;
      partial := partial - by;
      bits(0) := '1';
    end loop;
    quotient <= bits;
    remainder <= resize(partial, width);
    done <= '1';
  end process;
end architecture;
