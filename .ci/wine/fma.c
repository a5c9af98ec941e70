// MinGW's fma rounds twice, unlike that of MSVC and every other C library, and double-double sums need it exact.
double fma(double a, double b, double c) { return __builtin_fma(a, b, c); }
