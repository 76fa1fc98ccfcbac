#ifndef DSLINE_BACKENDS_MULTIVALUE_BASIC_LIBRARY_H_
#define DSLINE_BACKENDS_MULTIVALUE_BASIC_LIBRARY_H_

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "absl/container/node_hash_map.h"
#include "absl/status/statusor.h"
#include "backends/multivalue/basic/program.h"
#include "backends/multivalue/data/program_files.h"
#include "backends/transaction.h"
#include "store/store.h"

namespace dsline::multivalue::basic {

class ProgramCache;

// What the VOC of kServerAccount has for a routine in BASIC. For one in Lua it
// has only the type.
inline constexpr absl::string_view kBasicEntry =
    "V\xFE"
    "BASIC";

struct Routine {
  // Null for a procedure in Lua, whose source is `lua`.
  std::shared_ptr<const Program> program;
  std::string lua;
  // Whether it is catalogued in kServerAccount, rather than the account's own.
  bool of_server = false;
};

// Finds and compiles the routines that can run on one local account, as one
// snapshot has them. It checks no grant. Not thread-safe.
class RoutineLibrary {
 public:
  // `cache` and `transaction` must outlive it.
  RoutineLibrary(std::shared_ptr<store::Reader> snapshot, std::string account,
                 ProgramCache& cache, Transaction& transaction)
      : snapshot_(std::move(snapshot)),
        account_(std::move(account)),
        cache_(cache),
        transaction_(transaction) {}

  // Looks in kServerAccount, then in the account's VOC, and then in its program
  // files. Fails with NOT_FOUND, or with INVALID_ARGUMENT if the routine does
  // not compile. The routine lasts as long as the library.
  absl::StatusOr<const Routine*> Find(absl::string_view name);
  // Whether Find() would look no further than kServerAccount.
  absl::StatusOr<bool> IsOfServer(absl::string_view name);
  // What a routine can read, together with all those that it can call.
  absl::StatusOr<Footprint> FootprintOf(const std::string& name);

  // That of the call which the routines serve.
  Transaction& transaction() const { return transaction_; }

 private:
  // An item of source.
  struct Text {
    std::string account;
    std::string file;
    std::string item;
    std::string body;
    ProgramFile kind;
  };
  using Found = absl::StatusOr<std::optional<Text>>;

  // An account that does not exist has no files.
  absl::StatusOr<const stored::AccountRoot*> Root(const std::string& account);
  // `file` can be a Q-pointer.
  Found Read(std::string account, std::string file, absl::string_view item);
  // Fails if someone other than an administrator may be able to change it.
  absl::Status CheckProtected(const Text& text);
  // Follows the catalog's pointer to the object code, back to the source.
  Found ReadCatalogued(const std::string& account, absl::string_view name);
  Found Search(const std::string& account, absl::string_view item);
  absl::StatusOr<Text> ReadInclude(const Text& includer, absl::string_view file,
                                   absl::string_view item);
  absl::StatusOr<Routine> Load(absl::string_view name);
  absl::StatusOr<std::shared_ptr<const Program>> Compiled(const Text& text);

  const std::shared_ptr<store::Reader> snapshot_;
  const std::string account_;
  ProgramCache& cache_;
  Transaction& transaction_;
  std::map<std::string, stored::AccountRoot> roots_;
  absl::node_hash_map<std::string, Routine> routines_;
};

}  // namespace dsline::multivalue::basic

#endif  // DSLINE_BACKENDS_MULTIVALUE_BASIC_LIBRARY_H_
