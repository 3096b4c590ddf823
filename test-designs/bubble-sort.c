/* Sorts the first `count` values in place, stopping at the first pass with no swap. Returns the number of swaps. */
#define CAPACITY 16

unsigned bubble_sort(int values[CAPACITY], unsigned count) {
  unsigned swaps = 0;
  if (count > CAPACITY) count = CAPACITY;

  for (unsigned unsorted = count; unsorted > 1; unsorted--) {
    unsigned swaps_before = swaps;
    for (unsigned i = 1; i < unsorted; i++) {
      int left = values[i - 1];
      int right = values[i];
      if (left > right) {
        values[i - 1] = right;
        values[i] = left;
        swaps++;
      }
    }
    if (swaps == swaps_before) break;
  }
  return swaps;
}
