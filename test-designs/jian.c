/*
 * The control-dominated example of Kountouris and Wolinski 2000, Fig. 1. SPELLING picks one of three ways to write
 * it: nested as in the paper, flattened to one test for each assignment, or nested in another order.
 */
#ifndef SPELLING
#define SPELLING 1
#endif

typedef unsigned char u8;

void jian(u8 a, u8 b, u8 c, u8 d, u8 e, u8 f, u8 g, _Bool x, _Bool y, u8 *u, u8 *v) {
  _Bool t1 = (u8)(a + b) < c;
  u8 t2 = d + e;
  u8 t3 = c + 1;
#if SPELLING == 1
  if (y) {
    if (t1)
      *u = t3 + d;
    else if (!x)
      *u = t2 + d;
    if (!t1 & x)
      *v = t2 + e;
  } else {
    u8 t4 = t3 + e;
    u8 t5 = t4 + f;
    *u = t5 + g;
  }
#elif SPELLING == 2
  u8 t4 = 0, t5 = 0;
  if (y & t1)
    *u = t3 + d;
  if (y && !t1 && !x)
    *u = t2 + d;
  if (x & y & !t1)
    *v = t2 + e;
  if (!y)
    t4 = t3 + e;
  if (!y)
    t5 = t4 + f;
  if (!y)
    *u = t5 + g;
#else
  if (!t1) {
    if (x) {
      if (y)
        *v = t2 + e;
    } else if (y) {
      *u = t2 + d;
    }
  } else if (y) {
    *u = t3 + d;
  }
  if (!y)
    *u = (u8)((u8)(t3 + e) + f) + g;
#endif
}
