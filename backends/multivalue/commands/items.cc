#include "backends/multivalue/commands/items.h"

#include <algorithm>
#include <set>

#include "backends/multivalue/data/item_edit.h"
#include "backends/multivalue/formulas/formula.h"
#include "backends/multivalue/indexes/index_keys.h"

namespace dsline::multivalue {
namespace {

using Names = google::protobuf::RepeatedPtrField<std::string>;

// A page ends after this many, so that a caller who has gone is noticed.
constexpr int kMaxExamined = 500'000;

// One level of a mapped file.
class OpenFile {
 public:
  template <typename Request>
  static absl::StatusOr<OpenFile> For(Account& account,
                                      const Request& request) {
    ASSIGN_OR_RETURN(const size_t index,
                     FindByName(account.info().files, request.table(), "file"));
    ASSIGN_OR_RETURN(auto file, account.DescribeShared(index));
    if (!file->mapped)
      return NotFound("file ", Quote(file->name), " is not mapped");
    return OpenFile(
        account,
        {index, request.dictionary() ? Level::kDictionary : Level::kData},
        std::move(file));
  }

  const File& described() const { return *file_; }
  Account::Place place() const { return place_; }
  const Charset& charset() const { return *account_->info().charset; }

  absl::StatusOr<const Field*> Find(absl::string_view name) const {
    if (place_.level == Level::kDictionary)
      return InvalidArgument("dictionary items have no fields");
    ASSIGN_OR_RETURN(const size_t index,
                     FindByName(file_->fields, name, "readable field"));
    const Field& field = file_->fields[index];
    if (!field.problem.empty())
      return NotFound("field ", Quote(name),
                      " cannot be computed: ", field.problem);
    if (!field.mapped) return NotFound("field ", Quote(name), " is not mapped");
    return &field;
  }

  // Chooses what Present() gives: the body, the fields named, or else with
  // `all` every one.
  absl::Status Choose(bool raw, const Names& names, bool all) {
    raw_ = raw || place_.level == Level::kDictionary;
    if (raw_ && !names.empty())
      return InvalidArgument("raw items have no fields");
    if (all && !raw_ && names.empty()) {
      for (const Field& field : file_->fields) {
        if (field.mapped && field.id != kIdField) shown_.push_back(&field);
      }
    }
    for (const std::string& name : names) {
      ASSIGN_OR_RETURN(const Field* field, Find(name));
      if (std::count(shown_.begin(), shown_.end(), field) > 0) {
        return InvalidArgument("field ", Quote(name), " is named twice");
      }
      shown_.push_back(field);
    }
    return absl::OkStatus();
  }

  absl::Status ValueOf(const Field& field, const RawItem& item,
                       v1::Value& value) const {
    const auto decode = field.multivalued ? DecodeValues : DecodeValue;
    if (!field.computed) {
      decode(field.type, charset(),
             field.attribute == 0 ? item.id
                                  : Extract(item.body, {field.attribute}),
             value);
      return absl::OkStatus();
    }
    ASSIGN_OR_RETURN(const auto computed,
                     Compute(*field.formula, item, *account_));
    if (computed.fault.empty()) {
      decode(field.type, charset(), computed.text, value);
    } else {
      value.mutable_invalid()->set_reason(computed.fault);
    }
    return absl::OkStatus();
  }

  absl::StatusOr<v1::VantageItem> Present(const RawItem& raw) const {
    v1::VantageItem item;
    const absl::StatusOr<std::string> id = charset().Decode(raw.id);
    item.set_id(id.value_or(Printable(raw.id)));
    if (!id.ok()) item.set_raw_id(raw.id);
    if (raw_) item.set_body(raw.body);
    for (const Field* field : shown_) {
      v1::NamedValue& named = *item.add_fields();
      named.set_name(field->name());
      RETURN_IF_ERROR(ValueOf(*field, raw, *named.mutable_value()));
    }
    return item;
  }

  // The stored form of a request's ids. One that the character set cannot spell
  // gives an id that no item has, unless it is to be locked.
  template <typename Request>
  absl::StatusOr<std::vector<std::string>> IdsOf(const Request& request,
                                                 bool to_lock) const {
    std::vector<std::string> ids;
    for (const std::string& text : request.ids()) {
      absl::StatusOr<std::string> id =
          to_lock ? At("id", EncodeText(charset(), text))
                  : charset().Encode(text);
      if (to_lock) RETURN_IF_ERROR(id.status());
      ids.push_back(std::move(id).value_or(std::string(1, kItemMark)));
    }
    ids.insert(ids.end(), request.raw_ids().begin(), request.raw_ids().end());
    return ids;
  }

  // In one order, so that two calls cannot deadlock.
  absl::Status LockAll(const std::vector<std::string>& ids, bool wait) const {
    for (const std::string& id : std::set(ids.begin(), ids.end())) {
      RETURN_IF_ERROR(account_->Lock(place_, id, wait));
    }
    return absl::OkStatus();
  }

 private:
  OpenFile(Account& account, Account::Place place,
           std::shared_ptr<const File> file)
      : account_(&account), place_(place), file_(std::move(file)) {}

  Account* account_;
  Account::Place place_;
  std::shared_ptr<const File> file_;
  bool raw_ = false;
  std::vector<const Field*> shown_;
};

absl::Status SetFields(const OpenFile& file, const v1::VantageItem& item,
                       std::string& body) {
  std::set<int> attributes;
  const std::string before = body;
  for (const v1::NamedValue& given : item.fields()) {
    ASSIGN_OR_RETURN(const Field* field, file.Find(given.name()));
    // An item that was read can be written back whole, with one synonym
    // changed.
    if (field->attribute == 0) continue;
    std::string alone = before;
    RETURN_IF_ERROR(
        SetField(*field, file.charset(), given.value(), 0, 0, alone));
    if (alone == before) continue;
    const Address address = {field->attribute};
    if (!attributes.insert(field->attribute).second &&
        Extract(body, address) != Extract(alone, address)) {
      return InvalidArgument("field ", Quote(given.name()),
                             " and a synonym are given different values");
    }
    body = Replace(body, address, Extract(alone, address));
  }
  return absl::OkStatus();
}

// A computed field, or the id, can be given only as it is.
absl::Status CheckUnwritable(const OpenFile& file, const v1::VantageItem& item,
                             const RawItem& stored) {
  for (const v1::NamedValue& given : item.fields()) {
    ASSIGN_OR_RETURN(const Field* field, file.Find(given.name()));
    if (field->attribute != 0) continue;
    v1::Value present;
    RETURN_IF_ERROR(file.ValueOf(*field, stored, present));
    if (present.SerializeAsString() == given.value().SerializeAsString())
      continue;
    std::string untouched;
    return SetField(*field, file.charset(), given.value(), 0, 0, untouched);
  }
  return absl::OkStatus();
}

struct Criterion {
  bool Passes(const v1::Value& value) const {
    if (!value.has_list())
      return dsline::Passes(value, comparison, given->test().value());
    const auto& values = value.list().values();
    if (values.empty()) return Passes(empty);
    const auto passes = [this](const v1::Value& each) { return Passes(each); };
    return given->each() ? std::all_of(values.begin(), values.end(), passes)
                         : std::any_of(values.begin(), values.end(), passes);
  }

  const v1::ItemCriterion* given;
  const Field* field;
  Comparison comparison;
  // What a field with no values counts as.
  v1::Value empty;
};

absl::StatusOr<std::vector<Criterion>> ParseCriteria(
    const OpenFile& file, const v1::SelectItemsRequest& request) {
  std::vector<Criterion> criteria;
  for (const v1::ItemCriterion& given : request.criteria()) {
    Criterion& criterion = criteria.emplace_back(Criterion{&given});
    ASSIGN_OR_RETURN(criterion.field, file.Find(given.test().column()));
    ASSIGN_OR_RETURN(criterion.comparison, ParseComparison(given.test().op()));
    RETURN_IF_ERROR(
        At(criterion.field->name(),
           CheckComparable(criterion.field->type.type, given.test().value())));
    DecodeValue(criterion.field->type, file.charset(), "", criterion.empty);
  }
  return criteria;
}

absl::StatusOr<bool> Matches(const OpenFile& file,
                             const std::vector<Criterion>& criteria, bool any,
                             const RawItem& item) {
  for (const Criterion& criterion : criteria) {
    v1::Value value;
    RETURN_IF_ERROR(file.ValueOf(*criterion.field, item, value));
    if (criterion.Passes(value) == any) return any;
  }
  return !any || criteria.empty();
}

// Returns the items after the request's page token, less some that cannot
// match.
absl::StatusOr<std::unique_ptr<ItemCursor>> SelectCandidates(
    Account& account, const OpenFile& file,
    const std::vector<Criterion>& criteria,
    const v1::SelectItemsRequest& request) {
  // Each page searches the index again, so a search that finds many pages'
  // worth is not worth it.
  constexpr uint64_t kMostPages = 64;
  std::optional<IndexSearch> best;
  for (const Criterion& criterion : criteria) {
    const stored::FieldIndex* index =
        IndexOn(file.described(), *criterion.field);
    if (index == nullptr || (request.any() && criteria.size() > 1)) continue;
    // Two criteria can be met by different values of one item, so each is
    // searched for by itself.
    const auto search =
        SearchFor(index->number(), criterion.field->type, file.charset(),
                  {{0, criterion.comparison, criterion.given->test().value()}});
    if (search && (!best || criterion.comparison == Comparison::kEqual))
      best = search;
  }
  if (!best) return account.Select(file.place(), request.page_token());
  if (request.limit() > 0) best->most = kMostPages * request.limit();
  return SelectByIndex(account, file.place(), *best, request.page_token());
}

absl::Status TooLarge() {
  return ResourceExhausted(
      "these items do not fit one reply; ask for fewer items or fields");
}

}  // namespace

absl::StatusOr<v1::ReadItemsResponse> RunCommand(
    Account& account, const v1::ReadItemsRequest& request) {
  ASSIGN_OR_RETURN(OpenFile file, OpenFile::For(account, request));
  RETURN_IF_ERROR(file.Choose(request.raw(), request.fields(), /*all=*/true));
  ASSIGN_OR_RETURN(const auto ids, file.IdsOf(request, request.lock()));
  if (request.lock()) RETURN_IF_ERROR(file.LockAll(ids, request.wait()));
  v1::ReadItemsResponse response;
  size_t bytes = 0;
  for (int i = 0; i < std::ssize(ids); ++i) {
    constexpr int kItemsPerFetch = 512;
    if (i % kItemsPerFetch == 0)
      RETURN_IF_ERROR(account.Prefetch(
          file.place(), absl::MakeConstSpan(ids).subspan(i, kItemsPerFetch)));
    ASSIGN_OR_RETURN(std::optional<std::string> body,
                     account.Read(file.place(), ids[i]));
    if (!body) {
      response.add_missing_ids(i < request.ids_size() ? request.ids(i)
                                                      : Printable(ids[i]));
      continue;
    }
    ASSIGN_OR_RETURN(*response.add_items(),
                     file.Present({ids[i], *std::move(body)}));
    bytes += response.items().rbegin()->ByteSizeLong();
    if (bytes > kLargestReply && response.items_size() > 1) return TooLarge();
  }
  response.set_return_code(1);
  return response;
}

absl::StatusOr<v1::WriteItemsResponse> RunCommand(
    Account& account, const v1::WriteItemsRequest& request) {
  ASSIGN_OR_RETURN(const OpenFile file, OpenFile::For(account, request));
  const bool raw = request.raw() || request.dictionary();
  std::vector<std::string> ids;
  for (const v1::VantageItem& item : request.items()) {
    if (raw ? !item.fields().empty() : !item.body().empty()) {
      return InvalidArgument(
          "give each item a body with `raw`, and fields without");
    }
    ASSIGN_OR_RETURN(ids.emplace_back(),
                     item.raw_id().empty()
                         ? At("id", EncodeText(file.charset(), item.id()))
                         : item.raw_id());
  }
  RETURN_IF_ERROR(file.LockAll(ids, request.wait()));
  for (int i = 0; i < request.items_size(); ++i) {
    const v1::VantageItem& item = request.items(i);
    const std::string place = "item " + Quote(ids[i]);
    ASSIGN_OR_RETURN(const std::optional<std::string> before,
                     account.Read(file.place(), ids[i]));
    if (before && request.create_only())
      return AlreadyExists(place, " exists already");
    std::string body = raw ? item.body() : before.value_or("");
    RETURN_IF_ERROR(At(place, CheckUnwritable(file, item, {ids[i], body})));
    RETURN_IF_ERROR(At(place, SetFields(file, item, body)));
    RETURN_IF_ERROR(account.Write(file.place(), ids[i], std::move(body),
                                  request.keep_locks()));
  }
  v1::WriteItemsResponse response;
  response.set_return_code(1);
  return response;
}

absl::StatusOr<v1::DeleteItemsResponse> RunCommand(
    Account& account, const v1::DeleteItemsRequest& request) {
  ASSIGN_OR_RETURN(const OpenFile file, OpenFile::For(account, request));
  ASSIGN_OR_RETURN(const auto ids, file.IdsOf(request, /*to_lock=*/true));
  RETURN_IF_ERROR(file.LockAll(ids, request.wait()));
  v1::DeleteItemsResponse response;
  for (const std::string& id : ids) {
    ASSIGN_OR_RETURN(const std::optional<std::string> before,
                     account.Read(file.place(), id));
    RETURN_IF_ERROR(
        account.Write(file.place(), id, std::nullopt, /*keep_lock=*/false));
    if (before) response.set_deleted(response.deleted() + 1);
  }
  response.set_return_code(1);
  return response;
}

absl::StatusOr<v1::ReleaseItemsResponse> RunCommand(
    Account& account, const v1::ReleaseItemsRequest& request) {
  const bool all = request.ids().empty() && request.raw_ids().empty();
  if (request.table().empty() && all) {
    RETURN_IF_ERROR(account.Release(std::nullopt, ""));
  } else {
    ASSIGN_OR_RETURN(const OpenFile file, OpenFile::For(account, request));
    ASSIGN_OR_RETURN(const auto ids, file.IdsOf(request, /*to_lock=*/false));
    if (all) RETURN_IF_ERROR(account.Release(file.place(), ""));
    for (const std::string& id : ids) {
      if (!id.empty()) RETURN_IF_ERROR(account.Release(file.place(), id));
    }
  }
  v1::ReleaseItemsResponse response;
  response.set_return_code(1);
  return response;
}

absl::StatusOr<v1::SelectItemsResponse> RunCommand(
    Account& account, const v1::SelectItemsRequest& request) {
  if (request.limit() < 0) return InvalidArgument("limit is negative");
  ASSIGN_OR_RETURN(OpenFile file, OpenFile::For(account, request));
  RETURN_IF_ERROR(file.Choose(request.raw(), request.fields(), /*all=*/false));
  ASSIGN_OR_RETURN(const auto criteria, ParseCriteria(file, request));
  ASSIGN_OR_RETURN(const auto items,
                   SelectCandidates(account, file, criteria, request));
  v1::SelectItemsResponse response;
  std::string last_id;
  size_t bytes = 0;
  for (int examined = 0;; ++examined) {
    ASSIGN_OR_RETURN(std::optional<RawItem> raw, items->Next());
    if (!raw) break;
    if (examined == kMaxExamined ||
        (request.limit() != 0 && response.items_size() == request.limit())) {
      response.set_next_page_token(last_id);
      break;
    }
    ASSIGN_OR_RETURN(const bool matches,
                     Matches(file, criteria, request.any(), *raw));
    if (matches) {
      ASSIGN_OR_RETURN(v1::VantageItem item, file.Present(*raw));
      // Each also takes a tag and a length.
      bytes += item.ByteSizeLong() + 5;
      if (bytes > kLargestReply && !response.items().empty()) {
        response.set_next_page_token(last_id);
        break;
      }
      *response.add_items() = std::move(item);
    }
    last_id = std::move(raw->id);
  }
  response.set_return_code(response.items_size());
  return response;
}

}  // namespace dsline::multivalue
