#include "backends/image/formats/file_names.h"

#include <algorithm>
#include <filesystem>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "common/files/unpacker.h"
#include "common/text/text.h"

namespace dsline::image {
namespace {

// Exports use the first of a format.
constexpr std::pair<absl::string_view, v1::ImageFileFormat> kExtensions[] = {
    {".exp", v1::IMAGE_FILE_FORMAT_ELOQUENCE},
    {".csv", v1::IMAGE_FILE_FORMAT_CSV},
    {".tsv", v1::IMAGE_FILE_FORMAT_CSV},
    {".bin", v1::IMAGE_FILE_FORMAT_BINARY},
    {".lossless", v1::IMAGE_FILE_FORMAT_LOSSLESS},
    {".jsonl", v1::IMAGE_FILE_FORMAT_JSON}};

}  // namespace

v1::ImageFileFormat FormatOfFile(absl::string_view name) {
  for (const auto& [extension, format] : kExtensions) {
    if (absl::EndsWithIgnoreCase(WithoutGzipSuffix(name), extension))
      return format;
  }
  return v1::IMAGE_FILE_FORMAT_UNSPECIFIED;
}

v1::ImageFileFormat FormatOf(const v1::ImageImportFile& file) {
  return file.format() != v1::IMAGE_FILE_FORMAT_UNSPECIFIED
             ? file.format()
             : FormatOfFile(file.name());
}

std::string ExportFileName(const Schema& schema, int set,
                           v1::ImageFileFormat format) {
  std::string name =
      absl::StrFormat("%s.%02d", schema.definition().name(), set + 1);
  if (format != v1::IMAGE_FILE_FORMAT_ELOQUENCE) {
    name += '.';
    for (const char c : schema.sets()[set].name) {
      name += absl::ascii_isalnum(c) || c == '-' ? c : '_';
    }
  }
  const auto* known =
      std::find_if(std::begin(kExtensions), std::end(kExtensions),
                   [&](const auto& each) { return each.second == format; });
  return name.append(known->first.data(), known->first.size());
}

std::optional<NamedSet> SetOfFile(const Schema& schema,
                                  absl::string_view name) {
  const std::filesystem::path path{std::string(WithoutGzipSuffix(name))};
  std::vector<std::string> parts =
      absl::StrSplit(path.filename().string(), '.');
  if (parts.size() > 1 && !IsDigits(parts.back())) parts.pop_back();
  const bool ours =
      absl::EqualsIgnoreCase(parts[0], schema.definition().name());
  if (ours && parts.size() > 1) parts.erase(parts.begin());

  std::optional<NamedSet> last_named;
  for (const std::string& part : parts) {
    const std::optional<int> set = schema.FindSet(part);
    // A blank ends a set's name, so "SALES 2024" counts too.
    if (set && !IsDigits(UpToTerminator(part))) last_named = {*set};
  }
  if (last_named) return last_named;
  const auto number = std::find_if(parts.begin(), parts.end(), IsDigits);
  if (number == parts.end()) return std::nullopt;
  const std::optional<int> set = schema.FindSet(*number);
  if (!set) return std::nullopt;
  return NamedSet{*set, ours || number == parts.begin() ? "" : parts[0]};
}

}  // namespace dsline::image
