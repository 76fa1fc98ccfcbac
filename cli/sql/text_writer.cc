#include <algorithm>
#include <iostream>
#include <sstream>

#include "backends/row_printer.h"
#include "cli/sql/result_writer.h"
#include "common/decimal.h"
#include "common/files/output_file.h"
#include "common/status.h"

namespace dsline::cli {
namespace {

class TextWriter final : public ResultWriter {
 public:
  TextWriter(std::string format, std::unique_ptr<OutputFile> file)
      : format_(std::move(format)), file_(std::move(file)) {}

  absl::Status Start(const Columns& columns) override {
    std::vector<std::string> names;
    for (const v1::Column& column : columns) names.push_back(column.name());
    printer_ = NewRowPrinter(format_, std::move(names),
                             file_ != nullptr ? pending_ : std::cout);
    return absl::OkStatus();
  }

  absl::Status Add(const v1::Row& row) override {
    constexpr std::streamoff kBytesAtOnce = 64 << 10;
    const auto& values = row.values();
    if (std::none_of(values.begin(), values.end(),
                     [](const v1::Value& value) { return value.has_real(); })) {
      printer_->Print(row);
    } else {
      printer_->Print(WithoutExponents(row));
    }
    return pending_.tellp() >= kBytesAtOnce ? Flush() : absl::OkStatus();
  }

  absl::Status Finish() override {
    printer_->Finish();
    std::cout.flush();
    return Flush();
  }

  absl::Status Close() override {
    return file_ != nullptr ? file_->Publish() : absl::OkStatus();
  }

 private:
  static v1::Row WithoutExponents(v1::Row row) {
    for (v1::Value& value : *row.mutable_values()) {
      const std::optional<Decimal> digits =
          value.has_real() ? Decimal::FromReal(value.real()) : std::nullopt;
      if (digits) value.set_decimal(digits->ToString());
    }
    return row;
  }

  absl::Status Flush() {
    const std::string text = pending_.str();
    pending_.str("");
    return file_ != nullptr ? file_->Write(text) : absl::OkStatus();
  }

  const std::string format_;
  const std::unique_ptr<OutputFile> file_;
  std::ostringstream pending_;
  std::unique_ptr<RowPrinter> printer_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<ResultWriter>> NewTextWriter(
    const std::string& format, const std::optional<std::string>& file) {
  ASSIGN_OR_RETURN(auto output, file ? OutputFile::Create(*file) : nullptr);
  return std::make_unique<TextWriter>(format, std::move(output));
}

}  // namespace dsline::cli
