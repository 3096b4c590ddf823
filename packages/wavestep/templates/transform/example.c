/* The number that three decimal digits spell. */
int example(int hundreds, int tens, int ones) {
  return 100 * hundreds + 10 * tens + ones;
}
