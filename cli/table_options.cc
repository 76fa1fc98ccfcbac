#include "cli/table_options.h"

namespace dsline::cli {
namespace {

std::optional<bool> YesOrNo(const std::string& choice) {
  return choice == "auto" ? std::nullopt : std::optional(choice == "yes");
}

}  // namespace

std::function<TableFlags()> DeclareTableOptions(Command command) {
  using OptionalNumber = std::optional<int32_t>;
  const auto& charset = command.Take(
      "--csv-charset", "CSV: the files' character set; by default detected");
  const auto& separator =
      command.Take("--separator", "What parts the fields, or \"tab\"");
  const auto& quote =
      command.Take("--quote", "CSV: the quotation mark, or \"none\"");
  const auto& title_lines = command.Take<OptionalNumber>(
      "--title-lines", "CSV: how many lines stand above the table");
  const auto& heading = command.Choice(
      "--heading", "CSV: whether the first row names the columns",
      {"auto", "yes", "no"});
  const auto& totals = command.Choice(
      "--totals", "CSV: whether the last row is a total, to be skipped",
      {"auto", "yes", "no"});
  const auto& ignored = command.Take<TextList>(
      "--ignore-column", "CSV: a column to leave out, by heading or number");
  const auto& decimal_mark =
      command.Take("--decimal-mark", "CSV: a period or a comma");
  const auto& exponents =
      command.Flag("--exponents", "CSV: numbers such as 1.23E+05 are exact");
  const auto& date_order =
      command.Choice("--date-order", "CSV: the order of day, month and year",
                     {"auto", "mdy", "dmy", "ymd"});
  const auto& pivot = command.Take<OptionalNumber>(
      "--pivot", "CSV: the first year that two digits can stand for");
  const auto& internal = command.Flag(
      "--internal,--ignore-overlay", "CSV: values are as stored, not as shown");
  return [&] {
    return TableFlags{{.charset = charset,
                       .separator = separator == "tab" ? "\t" : separator,
                       .quote = quote,
                       .heading = YesOrNo(heading),
                       .title_lines = title_lines,
                       .totals = YesOrNo(totals),
                       .ignored_columns = ignored,
                       .decimal_mark = decimal_mark,
                       .exponents = exponents,
                       .date_order = date_order == "auto" ? "" : date_order,
                       .pivot_year = pivot.value_or(0)},
                      internal};
  };
}

}  // namespace dsline::cli
