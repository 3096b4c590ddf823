library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
package parts is
  constant size : natural := 2 ** 2;
  type mode is (idle, busy, done);
  subtype word is unsigned(size - 1 downto 0);
  type words is array (natural range <>) of word;
  type pair is record
    flag : boolean;
    data : word;
  end record;
  function parity(v : unsigned; seed : std_logic := '0') return std_logic;
end package;
package body parts is
  function parity(v : unsigned; seed : std_logic := '0') return std_logic is
    alias bits : unsigned(v'length - 1 downto 0) is v;
  begin
    if v'length = 1 then return bits(0) xor seed; end if;
    return parity(bits(bits'high downto 1), seed xor bits(0));
  end;
end package body;

library ieee;
use ieee.std_logic_1164.all;
use work.parts.all;
entity stage is
  generic (start : word := (others => '0'));
  port (clk, rst : in std_logic; d : in word; q : out word);
end;
architecture rtl of stage is
begin
  process (clk, rst) begin
    if rst = '1' then q <= start;
    elsif rising_edge(clk) then q <= d;
    end if;
  end process;
end;

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.parts.all;
entity chain is
  generic (depth : positive := 2);
  port (clk, rst : in std_logic; m : in mode; x : in pair; y : out word; odd : out std_logic);
end;
architecture rtl of chain is
  component stage generic (start : word); port (clk, rst : in std_logic; d : in word; q : out word); end component;
  for last : stage use entity work.stage(rtl);
  signal taps : words(0 to depth);
begin
  with m select taps(0) <= x.data when idle, x.data + 1 when busy, x"f" when others;
  each : for i in 1 to depth generate
    u : entity work.stage generic map (start => to_unsigned(i, size)) port map (clk, rst, d => taps(i - 1), q => taps(i));
  end generate;
  last : stage generic map ("0101") port map (clk, rst, taps(depth), y);
  test : if depth > 1 generate
    b : block begin
      odd <= parity(taps(1)) when x.flag else '0';
    end block;
  else generate
    odd <= '1';
  end generate;
end;
