// Splits the rows of a table that need no judgement, and reads their plain numbers. lib/table has the general rules,
// and gets whatever is declined here.
#pragma once

#include <cstddef>
#include <cstdint>

namespace madam::table {

struct Format {
  // A space stands for any run of spaces and tabs.
  char delimiter;
  // 0 while the decimal mark is not known: only integers are then plain.
  char mark;
  size_t width;
};

// Room for `count` cells, which are numbered row by row.
struct Cells {
  // NaN for a cell that is not a plain number.
  double* values;
  // For each cell, where its text starts and ends, without quotes.
  int32_t* spans;
  size_t count;
};

// Takes rows from the start of the text while they are plain and there is room, and returns how many. A plain row is
// one line that ends in LF, has `width` cells, holds a plain number, does not start like a comment, and has quotes only
// round whole cells.
size_t scanRows(const char* text, size_t length, const Format& format, const Cells& cells);

}  // namespace madam::table
