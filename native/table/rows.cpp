#include "table/rows.h"

#include <algorithm>

#include "table/number.h"

namespace madam::table {
namespace {

struct Cell {
  const char *begin, *end;
  double value;
};

class Scanner {
 public:
  Scanner(const char* text, size_t length, const Format& format)
      : text_(text), at_(text), end_(text + length), format_(format), spaced_(format.delimiter == ' ') {}

  // False if the next row is not plain. The scanner is then of no more use.
  bool takeRow(double* values, int32_t* spans) {
    bool hasNumber = false;
    for (size_t j = 0; j < format_.width; j++) {
      if (j > 0 && !takeDelimiter()) return false;
      Cell cell;
      if (!takeCell(cell)) return false;
      const bool isNumber = !std::isnan(cell.value);
      if (!isNumber && (j == 0 || spaced_) && std::any_of(cell.begin, cell.end, startsComment)) return false;
      hasNumber |= isNumber;
      values[j] = cell.value;
      spans[2 * j] = int32_t(cell.begin - text_);
      spans[2 * j + 1] = int32_t(cell.end - text_);
    }
    if (spaced_) skipBlanks();
    return hasNumber && take('\n');
  }

 private:
  static bool startsComment(char byte) { return byte == '#' || byte == '`'; }

  bool take(char byte) {
    if (at_ == end_ || *at_ != byte) return false;
    at_++;
    return true;
  }

  bool isDelimiter(char byte) const { return byte == format_.delimiter || (spaced_ && byte == '\t'); }

  bool takeDelimiter() {
    if (at_ == end_ || !isDelimiter(*at_)) return false;
    at_++;
    return true;
  }

  void skipBlanks() {
    while (at_ < end_ && (*at_ == ' ' || (spaced_ && *at_ == '\t'))) at_++;
  }

  bool takeCell(Cell& cell) {
    skipBlanks();
    const bool quoted = take('"');
    cell.begin = at_;
    // With a comma for both, only quotes make it a decimal mark.
    cell.value = takeNumber(at_, end_, quoted || format_.mark != format_.delimiter ? format_.mark : 0);
    for (; at_ < end_ && (quoted || !isDelimiter(*at_)) && *at_ != '"' && *at_ != '\n'; at_++) {
      if (*at_ != ' ') cell.value = notPlain;
    }
    cell.end = at_;
    return quoted ? take('"') : !(spaced_ && cell.begin == cell.end);
  }

  const char* const text_;
  const char* at_;
  const char* const end_;
  const Format format_;
  const bool spaced_;
};

}  // namespace

size_t scanRows(const char* text, size_t length, const Format& format, const Cells& cells) {
  Scanner scanner(text, length, format);
  size_t rows = 0;
  for (size_t at = 0; at + format.width <= cells.count; at += format.width, rows++) {
    if (!scanner.takeRow(cells.values + at, cells.spans + 2 * at)) break;
  }
  return rows;
}

}  // namespace madam::table
