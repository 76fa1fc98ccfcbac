#ifndef DSLINE_BACKENDS_MULTIVALUE_ACCOUNT_H_
#define DSLINE_BACKENDS_MULTIVALUE_ACCOUNT_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "backends/multivalue/conversions/conversion.h"
#include "backends/multivalue/host.h"
#include "common/status.h"
#include "common/text/charset.h"

namespace dsline::multivalue {

// A table with a row for each value, or each subvalue, of some fields.
struct VirtualTable {
  const std::string& name() const { return table_name; }

  std::string table_name;
  bool subvalues = false;
  // The ids of its fields.
  std::vector<std::string> members;
  // Of one that is not mapped but derived, the table whose grants hold for it.
  std::string derived_from;
};

// A file with its dictionary and mapping.
struct File {
  std::string name;
  bool mapped = false;
  // As in Dictionary.
  std::vector<Field> fields;
  std::vector<VirtualTable> virtual_tables;

  // Whether its items decide what other names mean, as a VOC's do.
  bool directs = false;

  // Of a Q-pointer.
  bool is_pointer = false;
  bool leads_to_register = false;
  // ACCOUNT\FILE.
  std::string target;
  // Why it leads to no file, if it does not.
  std::string problem;
  // Whether that is because it is a multi-level file, whose levels hold the
  // items.
  bool has_levels = false;
  // The file that it is another name for, if that is one of this gateway's
  // accounts.
  std::string origin_account;
  std::shared_ptr<const File> origin;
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
  std::optional<Dialect> dialect;
  // Whether it is on a QM server.
  bool live = false;
};

// A Host with its mapping, its dictionaries and its pointers followed. The
// calls that they share have the same contracts.
class Account {
 public:
  struct Place {
    size_t file;
    Level level = Level::kData;
  };

  virtual ~Account() = default;

  virtual const AccountInfo& info() const = 0;
  virtual absl::StatusOr<File> Describe(size_t file) = 0;
  // The mapped file that is the table of this name, or is its base. Fails with
  // NOT_FOUND. It reads no dictionary, except for a derived table of subvalues.
  virtual absl::StatusOr<size_t> FindBase(absl::string_view table) = 0;

  virtual absl::StatusOr<std::optional<std::string>> Read(
      Place place, absl::string_view id) = 0;
  virtual absl::Status Prefetch(Place place,
                                absl::Span<const std::string> ids) = 0;
  virtual absl::StatusOr<std::unique_ptr<ItemCursor>> Select(
      Place place, absl::string_view after) = 0;
  virtual absl::Status Lock(Place place, absl::string_view id, bool wait) = 0;
  virtual absl::Status Release(std::optional<Place> place,
                               absl::string_view id) = 0;
  virtual absl::Status Write(Place place, absl::string_view id,
                             std::optional<std::string> body,
                             bool keep_lock) = 0;
  virtual absl::StatusOr<ProcedureResult> Call(absl::string_view name,
                                               int32_t dbid,
                                               absl::string_view arguments) = 0;
};

// Passes every call on, but for those that a derived class overrides.
class AccountWrapper : public Account {
 public:
  explicit AccountWrapper(std::unique_ptr<Account> inner)
      : inner_(std::move(inner)) {}

  const AccountInfo& info() const override { return inner_->info(); }
  absl::StatusOr<File> Describe(size_t file) override {
    return inner_->Describe(file);
  }
  absl::StatusOr<size_t> FindBase(absl::string_view table) override {
    return inner_->FindBase(table);
  }
  absl::StatusOr<std::optional<std::string>> Read(
      Place place, absl::string_view id) override {
    return inner_->Read(place, id);
  }
  absl::Status Prefetch(Place place,
                        absl::Span<const std::string> ids) override {
    return inner_->Prefetch(place, ids);
  }
  absl::StatusOr<std::unique_ptr<ItemCursor>> Select(
      Place place, absl::string_view after) override {
    return inner_->Select(place, after);
  }
  absl::Status Lock(Place place, absl::string_view id, bool wait) override {
    return inner_->Lock(place, id, wait);
  }
  absl::Status Release(std::optional<Place> place,
                       absl::string_view id) override {
    return inner_->Release(place, id);
  }
  absl::Status Write(Place place, absl::string_view id,
                     std::optional<std::string> body, bool keep_lock) override {
    return inner_->Write(place, id, std::move(body), keep_lock);
  }
  absl::StatusOr<ProcedureResult> Call(absl::string_view name, int32_t dbid,
                                       absl::string_view arguments) override {
    return inner_->Call(name, dbid, arguments);
  }

 protected:
  const std::unique_ptr<Account> inner_;
};

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_ACCOUNT_H_
