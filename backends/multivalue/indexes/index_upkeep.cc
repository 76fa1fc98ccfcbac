#include "backends/multivalue/indexes/index_upkeep.h"

#include <algorithm>

#include "backends/multivalue/data/item_counts.h"
#include "backends/multivalue/indexes/index_keys.h"
#include "store/format.h"

namespace dsline::multivalue {
namespace {

using stored::FieldIndex;

constexpr absl::string_view kLastIndexKey = "Mindexes";

// An index in an account's root record.
struct ListedIndex {
  stored::AccountFile* file = nullptr;
  FieldIndex* index = nullptr;
};

ListedIndex FindListing(stored::AccountRoot& root,
                        absl::FunctionRef<bool(const FieldIndex&)> test) {
  for (stored::AccountFile& file : *root.mutable_files()) {
    for (FieldIndex& index : *file.mutable_indexes()) {
      if (test(index)) return {&file, &index};
    }
  }
  return {};
}

ListedIndex FindNamed(stored::AccountRoot& root, const std::string& name) {
  return FindListing(root, [&](const FieldIndex& index) {
    return absl::EqualsIgnoreCase(index.name(), name);
  });
}

// Runs `edit` on the account's root record in one transaction, and stores the
// result.
absl::Status EditRoot(
    store::Store& store, const std::string& account,
    absl::FunctionRef<absl::Status(store::Writer&, stored::AccountRoot&)>
        edit) {
  return store.Update([&](store::Writer& writer) -> absl::Status {
    ASSIGN_OR_RETURN(stored::AccountRoot root,
                     ReadAccountRoot(writer, account));
    RETURN_IF_ERROR(edit(writer, root));
    return WriteAccountRoot(writer, account, root);
  });
}

// Adds the keys of some items after `reached`, and moves that on. Returns false
// at the end of the file.
absl::StatusOr<bool> IndexSome(store::Writer& writer,
                               const ListedIndex& listing,
                               std::string& reached) {
  constexpr size_t kWorkAtOnce = 40'000;
  ASSIGN_OR_RETURN(const IndexKeys keys,
                   IndexKeys::For(listing.file->space(), *listing.index));
  const std::string prefix = ItemKey(listing.file->space(), Level::kData);
  std::map<std::string, std::string> found;
  bool more = true;
  size_t items = 0;
  for (store::PrefixScan scan(writer, prefix, prefix + reached + '\0');
       more && items + found.size() < kWorkAtOnce; ++items) {
    ASSIGN_OR_RETURN(const std::optional<store::KeyValue> item, scan.Next());
    more = item.has_value();
    if (!more) break;
    reached = std::string(item->key.substr(prefix.size()));
    for (const std::string& key : keys.Of({reached, std::string(item->value)}))
      found[key] = reached;
  }
  for (const auto& [key, id] : found) RETURN_IF_ERROR(writer.Put(key, id));
  return more;
}

absl::Status BuildIndex(store::Store& store, const std::string& account,
                        uint32_t number, const Deadline& deadline) {
  std::string reached;
  store::KeyspaceId space = 0;
  for (bool more = true; more;) {
    RETURN_IF_ERROR(deadline.Check());
    RETURN_IF_ERROR(EditRoot(
        store, account,
        [&](store::Writer& writer, stored::AccountRoot& root) -> absl::Status {
          const ListedIndex listing =
              FindListing(root, [&](const FieldIndex& index) {
                return index.number() == number;
              });
          if (listing.index == nullptr ||
              listing.index->state() == FieldIndex::STATE_DROPPING)
            return Aborted("the index was dropped meanwhile");
          // An import has replaced the file.
          if (std::exchange(space, listing.file->space()) !=
              listing.file->space())
            reached.clear();
          ASSIGN_OR_RETURN(more, IndexSome(writer, listing, reached));
          if (!more) listing.index->set_state(FieldIndex::STATE_READY);
          return absl::OkStatus();
        }));
  }
  return absl::OkStatus();
}

absl::Status AddListing(store::Writer& writer, stored::AccountRoot& root,
                        const std::string& file_name, FieldIndex& index) {
  if (const FieldIndex* other = FindNamed(root, index.name()).index) {
    if (other->state() == FieldIndex::STATE_READY)
      return AlreadyExists("the account has an index ", Quote(index.name()));
    return FailedPrecondition("the index ", Quote(index.name()),
                              " is unfinished; DROP it first");
  }
  for (stored::AccountFile& file : *root.mutable_files()) {
    if (file.name() != file_name || file.mapping_only()) continue;
    for (const FieldIndex& other : file.indexes()) {
      if (other.value().SerializeAsString() ==
          index.value().SerializeAsString())
        return FailedPrecondition("the field has the index ",
                                  Quote(other.name()));
    }
    ASSIGN_OR_RETURN(const uint64_t number,
                     store::IncrementCounter(writer, kLastIndexKey));
    index.set_number(static_cast<uint32_t>(number));
    *file.add_indexes() = index;
    return absl::OkStatus();
  }
  return FailedPrecondition(
      "an index needs a file of the gateway's own store, under the file's own "
      "name");
}

}  // namespace

absl::Status CreateFieldIndex(store::Store& store,
                              std::unique_ptr<Account> account,
                              const IndexDefinition& definition,
                              const Deadline& deadline) {
  RETURN_IF_ERROR(CheckIndexName(definition.name));
  ASSIGN_OR_RETURN(const size_t base, account->FindBase(definition.table));
  ASSIGN_OR_RETURN(const File file, account->Describe(base));
  ASSIGN_OR_RETURN(const size_t position,
                   FindByName(file.fields, definition.column, "field"));
  const Field& field = file.fields[position];
  if (!field.computed && field.attribute == 0 &&
      field.type.type == v1::COLUMN_TYPE_TEXT)
    return FailedPrecondition(Quote(field.name()),
                              " is the id, by which items are found already");
  FieldIndex index;
  index.set_name(definition.name);
  index.set_state(FieldIndex::STATE_BUILDING);
  ASSIGN_OR_RETURN(
      *index.mutable_value(),
      At(Quote(field.name()) + " cannot have an index", IndexedValueOf(field)));
  const std::string name = account->info().name;
  // Its snapshot would keep the store from reusing any page.
  account.reset();
  RETURN_IF_ERROR(EditRoot(
      store, name, [&](store::Writer& writer, stored::AccountRoot& root) {
        return AddListing(writer, root, file.name, index);
      }));
  absl::Status built = BuildIndex(store, name, index.number(), deadline);
  if (!built.ok() && !absl::IsAborted(built))
    DropFieldIndex(store, name, definition.name).IgnoreError();
  return built;
}

absl::Status DropFieldIndex(store::Store& store, const std::string& account,
                            const std::string& name) {
  std::string prefix;
  uint32_t number = 0;
  RETURN_IF_ERROR(
      EditRoot(store, account, [&](store::Writer&, stored::AccountRoot& root) {
        const ListedIndex listing = FindNamed(root, name);
        if (listing.index == nullptr)
          return NotFound("there is no index ", Quote(name));
        listing.index->set_state(FieldIndex::STATE_DROPPING);
        number = listing.index->number();
        prefix = IndexPrefix(listing.file->space(), number);
        return absl::OkStatus();
      }));
  RETURN_IF_ERROR(store::DeleteUnder(store, prefix));
  return EditRoot(
      store, account, [&](store::Writer&, stored::AccountRoot& root) {
        for (stored::AccountFile& file : *root.mutable_files()) {
          auto& indexes = *file.mutable_indexes();
          indexes.erase(std::remove_if(indexes.begin(), indexes.end(),
                                       [&](const FieldIndex& index) {
                                         return index.number() == number;
                                       }),
                        indexes.end());
        }
        return absl::OkStatus();
      });
}

absl::StatusOr<bool> HasFieldIndex(store::Store& store,
                                   const std::string& account,
                                   const std::string& name) {
  ASSIGN_OR_RETURN(const auto snapshot, store.Snapshot());
  ASSIGN_OR_RETURN(stored::AccountRoot root,
                   ReadAccountRoot(*snapshot, account));
  return FindNamed(root, name).index != nullptr;
}

absl::Status FinishFieldIndexes(store::Store& store, const std::string& account,
                                const Deadline& deadline) {
  ASSIGN_OR_RETURN(auto snapshot, store.Snapshot());
  ASSIGN_OR_RETURN(const stored::AccountRoot root,
                   ReadAccountRoot(*snapshot, account));
  snapshot.reset();
  for (const stored::AccountFile& file : root.files()) {
    for (const FieldIndex& index : file.indexes()) {
      if (index.state() == FieldIndex::STATE_BUILDING)
        RETURN_IF_ERROR(
            At(Quote(index.name()),
               BuildIndex(store, account, index.number(), deadline)));
    }
  }
  return absl::OkStatus();
}

absl::Status ReindexItems(store::Writer& writer,
                          const stored::AccountFile& file,
                          const store::PendingWrites& items) {
  const std::string prefix = ItemKey(file.space(), Level::kData);
  for (const FieldIndex& index : file.indexes()) {
    if (index.state() == FieldIndex::STATE_DROPPING) continue;
    ASSIGN_OR_RETURN(const IndexKeys keys, IndexKeys::For(file.space(), index));
    for (auto item = items.lower_bound(prefix);
         item != items.end() && absl::StartsWith(item->first, prefix); ++item) {
      const std::string id = item->first.substr(prefix.size());
      ASSIGN_OR_RETURN(const auto body, writer.Get(item->first));
      std::set<std::string> before =
          body ? keys.Of({id, std::string(*body)}) : std::set<std::string>();
      for (const std::string& key : item->second ? keys.Of({id, *item->second})
                                                 : std::set<std::string>()) {
        if (before.erase(key) == 0) RETURN_IF_ERROR(writer.Put(key, id));
      }
      for (const std::string& key : before) RETURN_IF_ERROR(writer.Delete(key));
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<std::optional<std::vector<std::string>>> ReadIndex(
    store::Reader& reader, const stored::AccountFile& file,
    const IndexSearch& search) {
  if (std::none_of(file.indexes().begin(), file.indexes().end(),
                   [&](const FieldIndex& index) {
                     return index.number() == search.index &&
                            index.state() == FieldIndex::STATE_READY;
                   }))
    return std::nullopt;
  // Beyond a part of the file, a scan is quicker than so many reads.
  constexpr uint64_t kAlwaysWorthIt = 512;
  ASSIGN_OR_RETURN(const std::optional<uint64_t> count,
                   ReadItemCount(reader, ItemKey(file.space(), Level::kData)));
  const uint64_t most =
      std::max(kAlwaysWorthIt, std::min(count.value_or(0) / 8, search.most));
  const std::string prefix = IndexPrefix(file.space(), search.index);
  std::vector<std::string> ids;
  for (store::PrefixScan scan(reader, prefix, prefix + search.low);
       ids.size() <= most;) {
    ASSIGN_OR_RETURN(const std::optional<store::KeyValue> entry, scan.Next());
    if (!entry ||
        entry->key.substr(prefix.size(), search.high.size()) > search.high)
      return ids;
    ids.emplace_back(entry->value);
  }
  return std::nullopt;
}

absl::Status VerifyIndexes(store::Reader& reader,
                           const stored::AccountFile& file) {
  const std::string prefix = ItemKey(file.space(), Level::kData);
  for (const FieldIndex& index : file.indexes()) {
    if (index.state() != FieldIndex::STATE_READY) continue;
    ASSIGN_OR_RETURN(const IndexKeys keys, IndexKeys::For(file.space(), index));
    const auto fault = [&](const std::string& what) {
      return DataLoss("the index ", Quote(index.name()), what,
                      "; DROP it and CREATE it again");
    };
    int64_t unexplained = 0;
    RETURN_IF_ERROR(store::ForEach(reader,
                                   IndexPrefix(file.space(), index.number()),
                                   [&](const store::KeyValue&) {
                                     ++unexplained;
                                     return absl::OkStatus();
                                   }));
    RETURN_IF_ERROR(store::ForEach(
        reader, prefix, [&](const store::KeyValue& stored) -> absl::Status {
          const RawItem item{std::string(stored.key.substr(prefix.size())),
                             std::string(stored.value)};
          for (const std::string& key : keys.Of(item)) {
            ASSIGN_OR_RETURN(const auto id, reader.Get(key));
            if (id != item.id) return fault(" lacks item " + Quote(item.id));
            --unexplained;
          }
          return absl::OkStatus();
        }));
    if (unexplained != 0)
      return fault(absl::StrCat(" has ", unexplained, " keys of no item"));
  }
  return absl::OkStatus();
}

}  // namespace dsline::multivalue
