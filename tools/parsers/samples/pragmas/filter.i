# 1 "filter.c"
# 1 "stdint.h" 1 3
#pragma once
# 2 "gr\303\266\303\237e.c" 2
int filter(int x[8]) {
#pragma HLS INLINE off
  for (int i = 0; i < 8; i++) {
#pragma HLS pipeline II = 2 rewind
    #pragma HLS unroll factor=(4u)
#pragma HLS unroll off=true
#pragma HLS array_partition variable=x complete
#pragma GCC unroll 4
#pragma omp parallel
  }
}
