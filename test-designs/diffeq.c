/* The HAL benchmark: integrates y'' + 3xy' + 3y = 0 from x to a by Euler steps of dx. u is y'. */
int diffeq(int x, int y, int u, int dx, int a) {
  while (x < a) {
    int next_x = x + dx;
    int next_u = u - (3 * x) * (u * dx) - (3 * y) * dx;
    int next_y = y + u * dx;
    x = next_x;
    u = next_u;
    y = next_y;
  }
  return y;
}
