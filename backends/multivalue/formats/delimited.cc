#include "backends/multivalue/formats/delimited.h"

#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "backends/multivalue/conversions/conversion.h"
#include "backends/multivalue/dynamic_array.h"
#include "backends/table.h"
#include "common/csv_syntax.h"
#include "common/files.h"
#include "common/line_reader.h"

namespace dsline::multivalue {
namespace {

namespace fs = std::filesystem;
using Cells = std::vector<std::string>;

absl::Status ForEachLine(const fs::path& path, const LineReader::Sink& sink) {
  LineReader lines(path.string(), sink);
  RETURN_IF_ERROR(ReadFileInPieces(
      path, [&](absl::string_view piece) { return lines.Feed(piece); }));
  return lines.Finish();
}

const Charset& StoredAs(const DelimitedOptions& options) {
  return options.charset != nullptr ? *options.charset : Charset::Utf8();
}

// The marks as they are stored, as printed, and as an editor takes the first
// for letters.
std::vector<std::string> MarksOf(absl::string_view first_line,
                                 const DelimitedOptions& options) {
  for (const Cells& marks : {options.marks, Cells{"\xFE", "\xFD", "\xFC"},
                             Cells{"þ", "ý", "ü"}, Cells{"^", "]", "\\"}}) {
    if (!marks.empty() && absl::StrContains(first_line, marks[0])) return marks;
  }
  return {};
}

// The rows of a table, as UTF-8.
class RowSplitter {
 public:
  using Sink = absl::FunctionRef<absl::Status(const Cells&, NumberStyle&)>;

  RowSplitter(const fs::path& path, const DelimitedOptions& options, Sink sink)
      : path_(path), options_(options), sink_(sink) {}

  absl::Status Run() {
    RETURN_IF_ERROR(ForEachLine(
        path_, [this](const LineReader::Line& line) { return Read(line); }));
    if (row_)
      return InvalidArgument(place_, ": a quote in this row is never closed");
    return width_ > 0 ? absl::OkStatus()
                      : InvalidArgument(Printable(path_.string()),
                                        ": it has no heading");
  }

 private:
  static char SeparatorOf(absl::string_view heading) {
    const auto fields = [&](char separator) {
      CsvRow row(separator, '"');
      row.AddLine(heading, "");
      return row.malformed() ? 0 : row.fields().size();
    };
    return std::max({',', ';', '\t', '|'},
                    [&](char a, char b) { return fields(a) < fields(b); });
  }

  absl::Status Read(const LineReader::Line& line) {
    if (!row_) place_ = FileLine(path_.string(), line.number);
    if (!row_ && absl::StripAsciiWhitespace(line.text).empty())
      return absl::OkStatus();
    const Charset* other = options_.charset != nullptr
                               ? options_.charset
                               : *Charset::Named("windows-1252");
    ASSIGN_OR_RETURN(
        const std::string text,
        At(place_,
           (IsUtf8(line.text) ? &Charset::Utf8() : other)->Decode(line.text)));
    if (!separator_ && text.size() == 5 &&
        absl::StartsWithIgnoreCase(text, "sep=")) {
      separator_ = text.back();
      return absl::OkStatus();
    }
    if (!separator_) separator_ = SeparatorOf(text);
    numbers_.point_is_decimal = separator_ == ',';
    if (!row_) row_.emplace(*separator_, '"');
    row_->AddLine(text, "\n");
    if (!row_->complete()) return absl::OkStatus();
    return At(place_, Deliver(*std::exchange(row_, std::nullopt)));
  }

  absl::Status Deliver(CsvRow row) {
    if (row.malformed())
      return InvalidArgument("field ", *row.malformed() + 1,
                             " has more after its closing quote");
    if (width_ == 0) spaced_ = row.HasBlankAfterEachSeparator();
    if (spaced_) row.DropBlankAfterEachSeparator();
    Cells cells;
    for (const CsvField& field : row.fields()) {
      const bool guarded = absl::StartsWith(field.text, "'") &&
                           NeedsApostrophe(field.text.substr(1));
      cells.push_back(field.text.substr(guarded ? 1 : 0));
    }
    const size_t given = cells.size();
    while (!cells.empty() && absl::StripAsciiWhitespace(cells.back()).empty())
      cells.pop_back();
    if (cells.empty() && width_ == 0) return absl::OkStatus();
    if (width_ == 0) width_ = cells.size();
    if (cells.size() > width_ || (given < width_ && !cells.empty())) {
      return InvalidArgument("it has ", given, " fields, and the heading ",
                             width_);
    }
    cells.resize(width_);
    return sink_(cells, numbers_);
  }

  const fs::path& path_;
  const DelimitedOptions& options_;
  const Sink sink_;
  std::string place_;
  std::optional<char> separator_;
  std::optional<CsvRow> row_;
  NumberStyle numbers_;
  size_t width_ = 0;
  bool spaced_ = false;
};

// The stored form of what a report or a spreadsheet shows.
absl::StatusOr<std::string> Internal(const Field& field,
                                     absl::string_view shown,
                                     NumberStyle& numbers) {
  const std::string text(absl::StripAsciiWhitespace(shown));
  if (text.empty()) return "";
  v1::Value value;
  if (field.type.type != v1::COLUMN_TYPE_DATE &&
      field.type.type != v1::COLUMN_TYPE_TIME) {
    ASSIGN_OR_RETURN(
        *value.mutable_decimal(),
        PlainNumber(absl::StrReplaceAll(text, {{"$", ""}}), numbers));
    return EncodeValue(field.type, Charset::Utf8(), value, "");
  }
  if (field.type.type == v1::COLUMN_TYPE_DATE && text.size() == 10 &&
      text[4] == '-') {
    value.set_date(text);
    return EncodeValue(field.type, Charset::Utf8(), value, "");
  }
  const Converted converted =
      Iconv(Elements(field.conversion, ']').At(1), text, Dialect::kPick);
  if (converted.status == ConversionStatus::kConverted) return converted.text;
  return InvalidArgument(Quote(text), " cannot be converted by ",
                         field.conversion);
}

// Puts the rows of a table together into items.
class ItemBuilder {
 public:
  ItemBuilder(const std::vector<Field>& fields, const DelimitedOptions& options,
              ItemSink sink, NoticeSink notice)
      : fields_(fields), options_(options), sink_(sink), notice_(notice) {}

  absl::Status Add(const Cells& cells, NumberStyle& numbers) {
    if (columns_.empty()) return ReadHeading(cells);
    if (!cells[id_column_].empty()) {
      RETURN_IF_ERROR(Flush());
      ASSIGN_OR_RETURN(item_.id, At("id", EncodeText(StoredAs(options_),
                                                     cells[id_column_])));
    }
    ++value_;
    for (size_t column = 0; column < cells.size(); ++column) {
      const Field* field = columns_[column];
      if (field == nullptr || cells[column].empty()) continue;
      if (item_.id.empty()) return InvalidArgument("the first row has no id");
      ASSIGN_OR_RETURN(
          const std::string stored,
          At(field->name(),
             options_.internal || field->type.type == v1::COLUMN_TYPE_TEXT
                 ? EncodeText(StoredAs(options_), cells[column])
                 : Internal(*field, cells[column], numbers)));
      item_.body = Replace(item_.body, {field->attribute, value_}, stored);
    }
    return absl::OkStatus();
  }

  absl::Status Flush() {
    value_ = 0;
    const RawItem done = std::exchange(item_, {});
    return done.id.empty() ? absl::OkStatus() : sink_(done.id, done.body);
  }

 private:
  absl::Status ReadHeading(const Cells& cells) {
    std::set<int> attributes;
    std::optional<size_t> id_column;
    for (const std::string& cell : cells) {
      const absl::StatusOr<size_t> index =
          FindByName(fields_, absl::StripAsciiWhitespace(cell), "field");
      // A report heads the id with the file's name.
      if (!index.ok() && !columns_.empty())
        return InvalidArgument("the dictionary has no field ", Quote(cell));
      const Field& field = fields_[index.value_or(0)];
      if (field.computed)
        notice_(absl::StrCat("column ", Quote(cell),
                             " is computed, and is passed over"));
      if (!field.computed && !attributes.insert(field.attribute).second) {
        return InvalidArgument("column ", Quote(cell),
                               " holds the same attribute as an earlier one");
      }
      if (!field.computed && field.attribute == 0) id_column = columns_.size();
      columns_.push_back(field.attribute == 0 ? nullptr : &field);
    }
    id_column_ = id_column.value_or(0);
    return id_column
               ? absl::OkStatus()
               : InvalidArgument("no column holds the id; head one ", kIdField);
  }

  const std::vector<Field>& fields_;
  const DelimitedOptions& options_;
  const ItemSink sink_;
  const NoticeSink notice_;
  // nullptr for one that fills no attribute.
  std::vector<const Field*> columns_;
  size_t id_column_ = 0;
  RawItem item_;
  int value_ = 0;
};

}  // namespace

bool LooksLikeItemLines(const fs::path& path, const DelimitedOptions& options) {
  bool looks_so = false;
  ForEachLine(path, [&](const LineReader::Line& line) {
    if (absl::StripAsciiWhitespace(line.text).empty()) return absl::OkStatus();
    looks_so = !MarksOf(line.text, options).empty();
    return absl::CancelledError();
  }).IgnoreError();
  return looks_so;
}

absl::Status ReadItemLines(const fs::path& path,
                           const DelimitedOptions& options, ItemSink sink) {
  std::vector<std::pair<std::string, std::string>> to_marks;
  return ForEachLine(path, [&](const LineReader::Line& line) -> absl::Status {
    if (absl::StripAsciiWhitespace(line.text).empty()) return absl::OkStatus();
    const std::string place = FileLine(path.string(), line.number);
    if (to_marks.empty()) {
      for (const std::string& mark : MarksOf(line.text, options)) {
        to_marks.emplace_back(
            mark, std::string(
                      1, static_cast<char>(kAttributeMark - to_marks.size())));
      }
    }
    const bool raw =
        !to_marks.empty() && to_marks[0].first == to_marks[0].second;
    if (!raw && HasMark(line.text)) {
      return InvalidArgument(
          place, ": a letter here would be a mark; save the file as UTF-8");
    }
    std::string text = absl::StrReplaceAll(line.text, to_marks);
    if (!raw && IsUtf8(line.text)) {
      ASSIGN_OR_RETURN(
          text, At(place, Transcode(text, Charset::Utf8(), StoredAs(options))));
    }
    const size_t end = text.find(kAttributeMark);
    if (end == std::string::npos) {
      return InvalidArgument(place,
                             ": the id has no attribute mark after it; give "
                             "the file's marks if they are others");
    }
    return sink(text.substr(0, end), text.substr(end + 1));
  });
}

absl::Status ReadItemTable(const fs::path& path,
                           const std::vector<Field>& fields,
                           const DelimitedOptions& options, ItemSink sink,
                           NoticeSink notice) {
  const auto with_path = [&](absl::string_view text) {
    notice(absl::StrCat(Printable(path.string()), ": ", text));
  };
  ItemBuilder builder(fields, options, sink, with_path);
  const auto add = [&](const Cells& cells, NumberStyle& numbers) {
    return builder.Add(cells, numbers);
  };
  RETURN_IF_ERROR(RowSplitter(path, options, add).Run());
  return builder.Flush();
}

absl::Status DescribeItemTable(const fs::path& path,
                               const DelimitedOptions& options, ItemSink sink) {
  Cells heading;
  std::vector<bool> multivalued;
  const auto note = [&](const Cells& cells, NumberStyle&) {
    if (heading.empty()) heading = cells;
    multivalued.resize(cells.size());
    for (size_t i = 1; i < cells.size(); ++i)
      multivalued[i] =
          multivalued[i] || (cells[0].empty() && !cells[i].empty());
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(RowSplitter(path, options, note).Run());
  for (size_t i = 0; i < heading.size(); ++i) {
    ASSIGN_OR_RETURN(const std::string name,
                     At(FileLine(path.string(), 1),
                        EncodeText(StoredAs(options),
                                   absl::StripAsciiWhitespace(heading[i]))));
    if (name.empty() && i == 0) continue;
    RETURN_IF_ERROR(sink(
        name,
        absl::StrReplaceAll(
            absl::StrCat("D^", i, "^^^10L^", multivalued[i] ? "M^LINES" : "S"),
            {{"^", {&kAttributeMark, 1}}})));
  }
  return absl::OkStatus();
}

}  // namespace dsline::multivalue
