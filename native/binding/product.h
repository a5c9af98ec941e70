#pragma once

#include "binding/arguments.h"
#include "kernels/table.h"

namespace madam {

// The operands of a matrix-vector product. A has a column for each entry of theta, and a row for each of `perRow`.
struct Product {
  Array theta, A, perRow;

  Product(const Arguments& args, const Array& vector, size_t matrixAt, size_t perRowAt, const char* perRowName)
      : theta(vector), A(args.typed(matrixAt, "A", theta.type)) {
    if (A.length == 0 || A.length % theta.length != 0) args.outOfRange("A", "whole rows as long as theta");
    perRow = args.sized(perRowAt, perRowName, theta.type, A.length / theta.length);
  }

  template <class T>
  Rows<T> rows() const {
    return {A.as<T>(), perRow.length, theta.length, theta.length};
  }
};

}  // namespace madam
