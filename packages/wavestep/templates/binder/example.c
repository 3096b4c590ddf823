/* The determinant of a 2 by 2 matrix, plus the square of its trace. */
int example(int a, int b, int c, int d) {
  int trace = a + d;
  return a * d - b * c + trace * trace;
}
