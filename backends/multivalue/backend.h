#ifndef DSLINE_BACKENDS_MULTIVALUE_BACKEND_H_
#define DSLINE_BACKENDS_MULTIVALUE_BACKEND_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "backends/multivalue/dictionary.h"
#include "common/charset.h"
#include "common/status.h"

namespace dsline::multivalue {

// A table with a row for each value, or each subvalue, of some fields.
struct VirtualTable {
  const std::string& name() const { return table_name; }

  std::string table_name;
  bool subvalues = false;
  // The ids of its fields.
  std::vector<std::string> members;
};

// A file with its dictionary and mapping.
struct File {
  std::string name;
  bool mapped = false;
  // As in Dictionary.
  std::vector<Field> fields;
  std::vector<VirtualTable> virtual_tables;
};

struct AccountInfo {
  struct FileName {
    const std::string& name() const { return file_name; }

    std::string file_name;
  };

  // Fails with NOT_FOUND.
  absl::Status CheckMapped() const {
    if (mapped) return absl::OkStatus();
    return NotFound("account ", name, " is not mapped");
  }

  std::string name;
  bool mapped = false;
  const Charset* charset = nullptr;
  // Sorted. Other calls name a file by its index here.
  std::vector<FileName> files;
};

// The items of one file. Not thread-safe. Must not outlive its Account.
class ItemCursor {
 public:
  virtual ~ItemCursor() = default;

  // nullopt at the end, after which it must not be called again.
  virtual absl::StatusOr<std::optional<RawItem>> Next() = 0;
};

// One account at one moment. Keep it for a call, not for a session. Not
// thread-safe.
class Account {
 public:
  virtual ~Account() = default;

  virtual const AccountInfo& info() const = 0;
  // A backend gets the formulas of computed fields from WithFormulas().
  virtual absl::StatusOr<File> Describe(size_t file) = 0;

  // The item's body, or nullopt if there is no such item.
  virtual absl::StatusOr<std::optional<std::string>> Read(
      size_t file, absl::string_view id) = 0;

  virtual absl::StatusOr<std::unique_ptr<ItemCursor>> Select(size_t file) = 0;
};

// Where MultiValue accounts live. Thread-safe. Must outlive what it returns.
class Backend {
 public:
  virtual ~Backend() = default;

  // Fails with NOT_FOUND.
  virtual absl::StatusOr<std::unique_ptr<Account>> Open(
      absl::string_view account) = 0;
};

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_BACKEND_H_
