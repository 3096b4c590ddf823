-- A queue of four tagged bytes, with a package, records, two instances and an asynchronous reset.
library ieee;
use ieee.std_logic_1164.all;

package queue_types is
  constant depth : positive := 4;
  subtype slot is natural range 0 to depth - 1;
  type priority is (low, normal, high);
  type item is record
    level : priority;
    data  : std_logic_vector(7 downto 0);
  end record;
end package;

library ieee;
use ieee.std_logic_1164.all;

entity pointer is
  generic (modulus : positive);
  port (clk, rst_n, advance : in std_logic; position : buffer natural range 0 to modulus - 1);
end entity;

architecture counting of pointer is
begin
  process (clk, rst_n)
  begin
    if rst_n = '0' then
      position <= 0;
    elsif rising_edge(clk) then
      if advance = '1' then
        position <= (position + 1) mod modulus;
      end if;
    end if;
  end process;
end architecture;

library ieee;
use ieee.std_logic_1164.all;
use work.queue_types.all;

entity queue is
  port (
    clk, rst_n, push, pop : in  std_logic;
    level                 : in  priority;
    data                  : in  std_logic_vector(7 downto 0);
    front                 : out item;
    empty, full           : out boolean);
end entity;

architecture ring of queue is
  component pointer
    generic (modulus : positive);
    port (clk, rst_n, advance : in std_logic; position : buffer natural range 0 to modulus - 1);
  end component;

  type items is array (slot) of item;
  signal store          : items := (others => (low, x"00"));
  signal head, tail     : natural range 0 to 2 * depth - 1;
  signal count          : natural range 0 to 2 * depth - 1;
  signal writes, reads  : std_logic;
begin
  writer : pointer generic map (2 * depth) port map (clk, rst_n, writes, tail);
  reader : entity work.pointer
    generic map (modulus => 2 * depth)
    port map (clk => clk, rst_n => rst_n, advance => reads, position => head);

  count  <= (tail - head) mod (2 * depth);
  writes <= push when count /= depth else '0';
  reads  <= pop when count /= 0 else '0';
  empty  <= count = 0;
  full   <= count = depth;
  front  <= store(head mod depth);

  process (clk)
  begin
    if rising_edge(clk) and writes = '1' then
      store(tail mod depth) <= (level => level, data => data);
    end if;
  end process;
end architecture;
