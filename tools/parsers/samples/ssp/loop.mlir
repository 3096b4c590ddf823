ssp.library @Lib { operator_type @"add two" [latency<2>] }
module {
  ssp.instance @resources of "ModuloProblem" [II<7>] {
    library { operator_type @access [latency<1>, limit<2>] }
    resource { resource_type @port [limit<1>, ii<2>] }
    graph {
      %0 = operation<@access> @get(@put [dist<1>]) uses[@port] [t<9>] // A stale solution.
      %1:2 = operation<@access>() {note = "x"}
      %sum = operation<@Lib::@"add two">(%0, %1#1)
      operation<@access> @put(%sum) uses[@port]
    }
  }
}
