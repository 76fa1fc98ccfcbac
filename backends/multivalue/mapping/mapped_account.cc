#include "backends/multivalue/mapping/mapped_account.h"

#include <map>
#include <set>

#include "absl/strings/match.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "backends/multivalue/data/layout.h"
#include "backends/multivalue/data/program_files.h"
#include "backends/multivalue/data/voc.h"
#include "backends/multivalue/mapping/mapping.h"
#include "backends/table.h"

namespace dsline::multivalue {
namespace {

// QM's own limit.
constexpr int kLongestChain = 10;

absl::StatusOr<std::vector<RawItem>> ReadAll(Host& host,
                                             const Host::Place& place) {
  ASSIGN_OR_RETURN(const auto cursor, host.Select(place, ""));
  for (std::vector<RawItem> items;;) {
    ASSIGN_OR_RETURN(std::optional<RawItem> item, cursor->Next());
    if (!item) return items;
    items.push_back(*std::move(item));
  }
}

absl::StatusOr<VocEntry> ReadEntry(Host& host, absl::string_view name) {
  if (host.voc().empty()) return VocEntry();
  ASSIGN_OR_RETURN(const auto body, host.Read({host.voc()}, name));
  return VocEntry::Parse(body.value_or(""));
}

class MappedAccount final : public Account {
 public:
  MappedAccount(std::shared_ptr<store::Reader> snapshot, HostOpener open)
      : snapshot_(std::move(snapshot)), open_(std::move(open)) {}

  absl::Status Load(const std::string& name, Listing listing) {
    ASSIGN_OR_RETURN(own_, Hosted(name));
    info_ = {
        .name = name, .mapped = own_->root.mapped(), .live = own_->root.live()};
    ASSIGN_OR_RETURN(info_.charset, CharsetOf(own_->root));
    ASSIGN_OR_RETURN(info_.dialect, ParseDialect(own_->root.dialect()));
    std::set<std::string> names;
    for (const stored::AccountFile& file : own_->root.files())
      names.insert(file.name());
    if (listing == Listing::kAll && !own_->host->voc().empty()) {
      ASSIGN_OR_RETURN(const auto voc,
                       ReadAll(*own_->host, {own_->host->voc()}));
      for (const RawItem& item : voc) {
        const VocEntry entry = VocEntry::Parse(item.body);
        if (entry.kind != VocEntry::kFile && entry.kind != VocEntry::kQPointer)
          continue;
        for (const std::string& table : entry.TableNames(item.id)) {
          if (CheckTableName(table).ok()) names.insert(table);
        }
      }
    }
    for (const std::string& each : names) info_.files.push_back({each});
    return absl::OkStatus();
  }

  const AccountInfo& info() const override { return info_; }

  absl::StatusOr<File> Describe(size_t index) override {
    ASSIGN_OR_RETURN(const Target* target, TargetOf(index));
    File file{.name = info_.files[index].name(),
              .is_pointer = target->is_pointer,
              .leads_to_register = target->leads_to_register,
              .target = target->shown,
              .problem = target->problem,
              .has_levels = target->has_levels};
    std::vector<RawItem> definitions;
    if (file.problem.empty()) {
      Host& host = *target->account->host;
      file.directs = target->file == host.voc() ||
                     (target->account_name == kServerAccount &&
                      target->file == kProgramFile);
      if (const stored::AccountFile* held =
              FindFile(target->account->root, target->file)) {
        file.indexes.assign(held->indexes().begin(), held->indexes().end());
        ASSIGN_OR_RETURN(
            const ProgramFile kind,
            ClassifyFile(*snapshot_, target->account->root, *held));
        file.directs |= kind != ProgramFile::kNone;
      }
      absl::StatusOr<std::vector<RawItem>> read =
          ReadAll(host, {target->file, Level::kDictionary});
      // A host's file need not have a dictionary.
      if (!absl::IsNotFound(read.status())) {
        ASSIGN_OR_RETURN(definitions, std::move(read));
      }
    }
    file.fields = ParseDictionary(definitions, *info_.charset).fields;
    if (file.problem.empty() &&
        (target->account != own_ || target->file != file.name)) {
      File origin{.name = target->file, .fields = file.fields};
      RETURN_IF_ERROR(AddMapping(*target->account, origin));
      file.origin_account = target->account_name;
      file.origin = std::make_shared<File>(std::move(origin));
    }
    RETURN_IF_ERROR(AddMapping(*own_, file));
    return file;
  }

  absl::StatusOr<size_t> FindBase(absl::string_view table) override {
    std::vector<AccountInfo::FileName> tables;
    std::vector<size_t> bases;
    for (size_t index = 0; index < info_.files.size(); ++index) {
      ASSIGN_OR_RETURN(const Mapping mapping,
                       MappingOf(*own_, info_.files[index].name()));
      if (!mapping) continue;
      tables.push_back(info_.files[index]);
      for (const auto& each : mapping->virtual_tables())
        tables.push_back({each.name()});
      bases.resize(tables.size(), index);
    }
    const absl::StatusOr<size_t> found =
        FindByName(tables, table, "mapped table");
    if (found.ok()) return bases[*found];
    if (!absl::EndsWithIgnoreCase(table, kSubvalueSuffix))
      return found.status();
    for (size_t at = 0; at < tables.size(); ++at) {
      if (!absl::StartsWithIgnoreCase(table, tables[at].name() + "_")) continue;
      ASSIGN_OR_RETURN(const File file, Describe(bases[at]));
      if (WithSubvalueTable(file, table)) return bases[at];
    }
    return found.status();
  }

  absl::StatusOr<std::optional<std::string>> Read(
      Place place, absl::string_view id) override {
    ASSIGN_OR_RETURN(const Target* target, Reach(place.file));
    return target->account->host->Read({target->file, place.level}, id);
  }

  absl::Status Prefetch(Place place,
                        absl::Span<const std::string> ids) override {
    ASSIGN_OR_RETURN(const Target* target, Reach(place.file));
    return target->account->host->Prefetch({target->file, place.level}, ids);
  }

  absl::StatusOr<std::unique_ptr<ItemCursor>> Select(
      Place place, absl::string_view after) override {
    ASSIGN_OR_RETURN(const Target* target, Reach(place.file));
    return target->account->host->Select({target->file, place.level}, after);
  }

  absl::StatusOr<std::optional<std::vector<std::string>>> FindIds(
      Place place, const IndexSearch& search) override {
    ASSIGN_OR_RETURN(const Target* target, Reach(place.file));
    return target->account->host->FindIds({target->file, place.level}, search);
  }

  std::optional<int64_t> EstimateItems(Place place) override {
    const absl::StatusOr<const Target*> target = Reach(place.file);
    return target.ok() ? (*target)->account->host->EstimateItems(
                             {(*target)->file, place.level})
                       : std::nullopt;
  }

  absl::Status Lock(Place place, absl::string_view id, bool wait) override {
    ASSIGN_OR_RETURN(const Target* target, Reach(place.file));
    return target->account->host->Lock({target->file, place.level}, id, wait);
  }

  bool HoldsLock(Place place, absl::string_view id) override {
    const absl::StatusOr<const Target*> target = Reach(place.file);
    return target.ok() && (*target)->account->host->HoldsLock(
                              {(*target)->file, place.level}, id);
  }

  absl::Status Release(std::optional<Place> place,
                       absl::string_view id) override {
    if (place) {
      ASSIGN_OR_RETURN(const Target* target, Reach(place->file));
      return target->account->host->Release({target->file, place->level}, id);
    }
    for (size_t file = 0; !info_.live && file < info_.files.size(); ++file) {
      ASSIGN_OR_RETURN(const Target* target, TargetOf(file));
      if (!target->problem.empty() || target->account == own_) continue;
      for (const Level level : {Level::kData, Level::kDictionary}) {
        RETURN_IF_ERROR(Release(Place{file, level}, ""));
      }
    }
    return own_->host->Release({}, "");
  }

  absl::Status Write(Place place, absl::string_view id,
                     std::optional<std::string> body, bool keep_lock) override {
    ASSIGN_OR_RETURN(const Target* target, Reach(place.file));
    if (body && place.level == Level::kData)
      RETURN_IF_ERROR(CheckModifiable(place, id, *body));
    return target->account->host->Write({target->file, place.level}, id,
                                        std::move(body), keep_lock);
  }

  absl::StatusOr<ProcedureResult> Call(
      absl::string_view name, std::vector<std::string>& arguments) override {
    return own_->host->Call(name, arguments);
  }

 private:
  // Where a name's items are.
  struct Target {
    HostedAccount* account;
    std::string account_name;
    std::string file;
    // The rest are as in File.
    bool is_pointer = false;
    bool leads_to_register = false;
    bool has_levels = false;
    std::string shown;
    std::string problem;
  };

  absl::StatusOr<HostedAccount*> Hosted(const std::string& name) {
    if (!hosted_.contains(name)) {
      ASSIGN_OR_RETURN(HostedAccount opened, open_(name));
      hosted_.emplace(name, std::move(opened));
    }
    return &hosted_.at(name);
  }

  absl::StatusOr<Mapping> MappingOf(const HostedAccount& account,
                                    absl::string_view name) {
    const stored::AccountFile* entry = FindFile(account.root, name);
    if (entry == nullptr) return std::nullopt;
    return ReadMapping(*snapshot_, entry->space());
  }

  absl::Status AddMapping(const HostedAccount& account, File& file) {
    ASSIGN_OR_RETURN(const Mapping mapping, MappingOf(account, file.name));
    if (mapping) ApplyMapping(*mapping, file);
    return absl::OkStatus();
  }

  absl::Status CheckModifiable(Place place, absl::string_view id,
                               absl::string_view body) {
    if (!fixed_.contains(place.file)) {
      ASSIGN_OR_RETURN(const File file, Describe(place.file));
      std::set<int>& fixed = fixed_[place.file];
      for (const Field& field : file.fields) {
        if (field.mapped && field.attribute != 0) fixed.insert(field.attribute);
      }
      for (const Field& field : file.fields) {
        if (field.mapped && field.modifiable()) fixed.erase(field.attribute);
      }
    }
    if (fixed_[place.file].empty()) return absl::OkStatus();
    ASSIGN_OR_RETURN(const auto stored, Read(place, id));
    const std::string before = stored.value_or("");
    for (const int attribute : fixed_[place.file]) {
      if (Extract(before, {attribute}) == Extract(body, {attribute})) continue;
      return InvalidArgument("attribute ", attribute,
                             " is not mapped as modifiable");
    }
    return absl::OkStatus();
  }

  absl::StatusOr<const Target*> Reach(size_t file) {
    ASSIGN_OR_RETURN(const Target* target, TargetOf(file));
    if (target->problem.empty()) return target;
    return NotFound(Quote(info_.files[file].name()),
                    " leads to no file: ", target->problem);
  }

  absl::StatusOr<const Target*> TargetOf(size_t file) {
    if (!targets_.contains(file)) {
      Target target{own_, info_.name, info_.files[file].name()};
      ASSIGN_OR_RETURN(target.problem, Follow(target));
      targets_.emplace(file, std::move(target));
    }
    return &targets_.at(file);
  }

  // Moves `target` along its pointers. Gives the problem, if there is one.
  absl::StatusOr<std::string> Follow(Target& target) {
    for (int step = 0; step <= kLongestChain; ++step) {
      Host& host = *target.account->host;
      ASSIGN_OR_RETURN(const bool held, host.Holds(target.file));
      if (held) return "";
      ASSIGN_OR_RETURN(const VocEntry entry, ReadEntry(host, target.file));
      target.has_levels = !entry.levels.empty();
      if (target.has_levels)
        return "it has only levels, such as " +
               Quote(entry.TableNames(target.file)[0]);
      if (entry.kind == VocEntry::kFile)
        return FindByPath(entry.data_path, target);
      if (entry.kind != VocEntry::kQPointer) {
        return absl::StrCat(target.account_name, " has no file ",
                            Quote(target.file));
      }
      const std::string account =
          entry.account.empty() ? target.account_name : entry.account;
      target.is_pointer = true;
      target.shown = Printable(absl::StrCat(account, "\\", entry.file));
      target.leads_to_register = entry.leads_to_register;
      if (entry.leads_to_register)
        return "it points to the register of accounts";
      if (entry.leaves_the_machine) return "it points to another machine";
      if (!entry.account.empty() && host.follows_pointers() &&
          entry.account != host.own_name()) {
        return "";
      }
      if (!host.follows_pointers()) {
        ASSIGN_OR_RETURN(std::string problem, Cross(account, target));
        if (!problem.empty()) return problem;
      }
      target.file =
          entry.file.empty() ? target.account->host->voc() : entry.file;
    }
    return absl::StrCat("its pointers form a loop, or a chain of more than ",
                        kLongestChain);
  }

  absl::StatusOr<std::string> Cross(const std::string& name, Target& target) {
    const absl::StatusOr<HostedAccount*> other = Hosted(name);
    if (absl::IsNotFound(other.status()))
      return "there is no account " + Quote(name);
    RETURN_IF_ERROR(other.status());
    const stored::AccountRoot& root = (*other)->root;
    if (root.live()) return "it points into a live account";
    if (!root.charset().empty() && root.charset() != info_.charset->name()) {
      return absl::StrCat(name, " is in another character set, ",
                          root.charset());
    }
    target.account = *other;
    target.account_name = name;
    return "";
  }

  // An F-pointer can be a second name for a file that was imported under
  // another.
  absl::StatusOr<std::string> FindByPath(const std::string& path,
                                         Target& target) {
    for (const stored::AccountFile& file : target.account->root.files()) {
      if (path.empty() || file.mapping_only()) continue;
      ASSIGN_OR_RETURN(const VocEntry entry,
                       ReadEntry(*target.account->host, file.name()));
      if (path != (entry.data_path.empty() ? file.name() : entry.data_path))
        continue;
      target.file = file.name();
      return "";
    }
    return absl::StrCat("the file ", Quote(target.file),
                        " has not been imported");
  }

  const std::shared_ptr<store::Reader> snapshot_;
  const HostOpener open_;
  std::map<std::string, HostedAccount> hosted_;
  HostedAccount* own_ = nullptr;
  AccountInfo info_;
  std::map<size_t, Target> targets_;
  // By file, the attributes whose every field is mapped as not modifiable.
  std::map<size_t, std::set<int>> fixed_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Account>> OpenMappedAccount(
    std::shared_ptr<store::Reader> snapshot, HostOpener open,
    const std::string& name, Listing listing) {
  auto account =
      std::make_unique<MappedAccount>(std::move(snapshot), std::move(open));
  RETURN_IF_ERROR(account->Load(name, listing));
  return account;
}

}  // namespace dsline::multivalue
