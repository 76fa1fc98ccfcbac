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
#include "dsline/stored/multivalue.pb.h"

// A MultiValue account (a database) as the rest of the gateway sees it.
//
// An account has files of items (records). Each file has a dictionary, whose
// items define its fields. The file VOC defines the account's other names,
// among them Q-pointers, which are aliases for files of any account. "Mapping"
// an account, a file or a field makes it available to clients.

namespace dsline::multivalue {

namespace basic {
class RoutineLibrary;
}

// A table with a row for each value, or each subvalue, of some fields.
struct VirtualTable {
  const std::string& name() const { return table_name; }

  std::string table_name;
  bool subvalues = false;
  // The ids of its fields.
  std::vector<std::string> members;
  // For a table that is derived rather than mapped (see WithSubvalueTable()),
  // the name of the mapped table whose grants apply to it. Otherwise empty.
  std::string derived_from;
};

// A file with its dictionary and mapping.
struct File {
  std::string name;
  bool mapped = false;
  // In the order of Dictionary::fields.
  std::vector<Field> fields;
  std::vector<VirtualTable> virtual_tables;
  std::vector<stored::FieldIndex> indexes;

  // Whether the file's items decide what other names mean, as those of a VOC
  // do, or are programs, which run with their callers' rights.
  bool directs = false;

  // Whether the name is a Q-pointer, and whether that points to the system's
  // register of accounts.
  bool is_pointer = false;
  bool leads_to_register = false;
  // Where a Q-pointer points, as ACCOUNT\FILE.
  std::string target;
  // Why the name leads to no file. Empty if it leads to one.
  std::string problem;
  // Whether `problem` is that the name is a multi-level file's, whose items are
  // in separate files called NAME,LEVEL.
  bool has_levels = false;
  // If the name is an alias for a file in one of this gateway's accounts, that
  // account and that file. Otherwise empty and null.
  std::string origin_account;
  std::shared_ptr<const File> origin;
};

// An account's settings, and the names of its files.
struct AccountInfo {
  struct FileName {
    const std::string& name() const { return file_name; }

    std::string file_name;
  };

  // Fails with NOT_FOUND unless the account is mapped.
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
  // Whether the account is on a running QM server, rather than in the store.
  bool live = false;
};

// An account with its mapping applied, its dictionaries parsed and its pointers
// followed. It is built on a Host, and the methods that both classes have share
// the contracts in host.h. Not thread-safe.
class Account {
 public:
  // The data or the dictionary of a file, given by its index in info().files.
  struct Place {
    size_t file;
    Level level = Level::kData;
  };

  virtual ~Account() = default;

  virtual const AccountInfo& info() const = 0;
  virtual absl::StatusOr<File> Describe(size_t file) = 0;
  // Like Describe(), but spares a copy if the description is cached.
  virtual absl::StatusOr<std::shared_ptr<const File>> DescribeShared(
      size_t file) {
    ASSIGN_OR_RETURN(File described, Describe(file));
    return std::make_shared<const File>(std::move(described));
  }
  // Returns the index of the mapped file that is the table of this name, or
  // that the virtual table of this name belongs to. Fails with NOT_FOUND. Reads
  // no dictionary, except to find a derived table of subvalues.
  virtual absl::StatusOr<size_t> FindBase(absl::string_view table) = 0;

  virtual absl::StatusOr<std::optional<std::string>> Read(
      Place place, absl::string_view id) = 0;
  virtual absl::Status Prefetch(Place place,
                                absl::Span<const std::string> ids) = 0;
  virtual absl::StatusOr<std::unique_ptr<ItemCursor>> Select(
      Place place, absl::string_view after) = 0;
  virtual absl::StatusOr<std::optional<std::vector<std::string>>> FindIds(
      Place place, const IndexSearch& search) = 0;
  virtual std::optional<int64_t> EstimateItems(Place place) = 0;
  virtual absl::Status Lock(Place place, absl::string_view id, bool wait) = 0;
  virtual bool HoldsLock(Place place, absl::string_view id) = 0;
  virtual absl::Status Release(std::optional<Place> place,
                               absl::string_view id) = 0;
  virtual absl::Status Write(Place place, absl::string_view id,
                             std::optional<std::string> body,
                             bool keep_lock) = 0;
  virtual absl::StatusOr<ProcedureResult> Call(
      absl::string_view name, std::vector<std::string>& arguments) = 0;

  // The routines that the gateway can run on this account, whoever asks. Null
  // for a live account.
  virtual basic::RoutineLibrary* routines() { return nullptr; }
};

// A base for decorators: forwards every call to another Account. The exception
// is DescribeShared(), which must agree with a decorator's own Describe().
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
  absl::StatusOr<std::optional<std::vector<std::string>>> FindIds(
      Place place, const IndexSearch& search) override {
    return inner_->FindIds(place, search);
  }
  std::optional<int64_t> EstimateItems(Place place) override {
    return inner_->EstimateItems(place);
  }
  absl::Status Lock(Place place, absl::string_view id, bool wait) override {
    return inner_->Lock(place, id, wait);
  }
  bool HoldsLock(Place place, absl::string_view id) override {
    return inner_->HoldsLock(place, id);
  }
  absl::Status Release(std::optional<Place> place,
                       absl::string_view id) override {
    return inner_->Release(place, id);
  }
  absl::Status Write(Place place, absl::string_view id,
                     std::optional<std::string> body, bool keep_lock) override {
    return inner_->Write(place, id, std::move(body), keep_lock);
  }
  absl::StatusOr<ProcedureResult> Call(
      absl::string_view name, std::vector<std::string>& arguments) override {
    return inner_->Call(name, arguments);
  }
  basic::RoutineLibrary* routines() override { return inner_->routines(); }

 protected:
  const std::unique_ptr<Account> inner_;
};

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_ACCOUNT_H_
