#include "gateway/guard/image_guard.h"

#include <algorithm>

#include "backends/image/conditions.h"
#include "backends/image/item_list.h"
#include "backends/image/tables.h"

namespace dsline {
namespace {

using image::FieldList;

// A call that names something unknown, or something that the user class cannot
// reach, is passed on: the backend reports the condition that TurboIMAGE would.
class GuardedPath final : public image::AccessPath {
 public:
  GuardedPath(Guard guard, std::unique_ptr<image::AccessPath> path)
      : guard_(std::move(guard)), path_(std::move(path)) {}

  const std::string& database() const override { return guard_.database(); }
  int open_mode() const override { return path_->open_mode(); }
  int user_class() const override { return path_->user_class(); }
  const image::SetContext& context(int set) const override {
    return path_->context(set);
  }

  absl::StatusOr<std::shared_ptr<const image::View>> view() override {
    RETURN_IF_ERROR(Refresh());
    return view_;
  }

  absl::StatusOr<v1::DbCloseResponse> Close(
      const v1::DbCloseRequest& request) override {
    return path_->Close(request);
  }

  absl::StatusOr<v1::DbFindResponse> Find(
      const v1::DbFindRequest& request) override {
    ASSIGN_OR_RETURN(const auto set, Admit(request.set(), auth::kRead));
    if (!set) return path_->Find(request);
    const image::Set& definition = schema().sets()[*set];
    if (const auto field = schema().FindField(definition, request.item())) {
      if (!Has(*set, *field, auth::kRead)) {
        return guard_.Refuse(auth::kRead, "item " + Quote(request.item()));
      }
      for (int path = 0; path < std::ssize(definition.paths); ++path) {
        if (definition.paths[path].search_field == field) {
          RETURN_IF_ERROR(CheckPath(*set, path));
        }
      }
    }
    return path_->Find(request);
  }

  absl::StatusOr<v1::DbGetResponse> Get(
      const v1::DbGetRequest& request) override {
    ASSIGN_OR_RETURN(const auto set, Admit(request.set(), auth::kRead));
    if (!set || AllHave(*set, auth::kRead)) return path_->Get(request);

    const image::Set& definition = schema().sets()[*set];
    const absl::Status chain = CheckPath(*set, context(*set).current_path);
    if (request.mode() == 5 || request.mode() == 6) RETURN_IF_ERROR(chain);
    if (request.mode() >= 7 && !definition.is_detail() &&
        !Has(*set, definition.key_field, auth::kRead)) {
      return guard_.Refuse(auth::kRead, "the key of " + definition.name);
    }
    v1::DbGetRequest narrowed = request;
    if (request.list().empty()) {
      narrowed.set_list(
          ListsOf(*set).ToText(view_->access[*set].ReadableFields()));
    }
    RETURN_IF_ERROR(
        CheckList(*set, ListsOf(*set).Parse(narrowed.list()), auth::kRead));
    ASSIGN_OR_RETURN(v1::DbGetResponse response, path_->Get(narrowed));
    if (!chain.ok()) HideChain(*response.mutable_status());
    return response;
  }

  absl::StatusOr<v1::DbPutResponse> Put(
      const v1::DbPutRequest& request) override {
    ASSIGN_OR_RETURN(const auto set, Admit(request.set(), auth::kInsert));
    if (!set) return path_->Put(request);
    RETURN_IF_ERROR(CheckList(*set, ListsOf(*set).Of(request), auth::kInsert));
    ASSIGN_OR_RETURN(v1::DbPutResponse response, path_->Put(request));
    if (!CheckPath(*set, context(*set).current_path).ok()) {
      HideChain(*response.mutable_status());
    }
    return response;
  }

 private:
  const image::Schema& schema() const { return *inner_view_->schema; }

  absl::Status Refresh() {
    ASSIGN_OR_RETURN(const bool grants_changed, guard_.Refresh());
    ASSIGN_OR_RETURN(auto inner_view, path_->view());
    if (!grants_changed && inner_view == inner_view_) return absl::OkStatus();
    inner_view_ = std::move(inner_view);
    image::View view = *inner_view_;
    rights_.assign(view.access.size(), {});
    for (size_t set = 0; set < view.access.size(); ++set) {
      for (const ColumnInfo& column :
           image::DescribeSet(schema(), schema().sets()[set]).columns) {
        rights_[set].push_back(guard_.OnColumn(column));
      }
      Narrow(rights_[set], view.access[set]);
    }
    view_ = std::make_shared<const image::View>(std::move(view));
    return absl::OkStatus();
  }

  static void Narrow(const std::vector<auth::Rights>& rights,
                     image::SetAccess& access) {
    auth::Rights any = 0;
    for (size_t field = 0; field < rights.size(); ++field) {
      any |= rights[field];
      access.fields[field].readable &= (rights[field] & auth::kRead) != 0;
      access.fields[field].updatable &= (rights[field] & auth::kUpdate) != 0;
    }
    access.reachable &= any != 0;
    access.writable &= (any & (auth::kInsert | auth::kDelete)) != 0;
  }

  bool Has(int set, int field, auth::Right right) const {
    return (rights_[set][field] & right) != 0;
  }

  bool AllHave(int set, auth::Right right) const {
    return std::all_of(rights_[set].begin(), rights_[set].end(),
                       [right](auth::Rights each) { return each & right; });
  }

  // The set, if there is one, provided that some field of it has `right`.
  absl::StatusOr<std::optional<int>> Admit(absl::string_view qualifier,
                                           auth::Right right) {
    RETURN_IF_ERROR(Refresh());
    const std::optional<int> set = schema().FindSet(qualifier);
    if (set &&
        std::none_of(rights_[*set].begin(), rights_[*set].end(),
                     [right](auth::Rights each) { return each & right; })) {
      return guard_.Refuse(right, "set " + Quote(qualifier));
    }
    return set;
  }

  // With every field counted readable, so that no list that the backend would
  // take escapes the check by failing here.
  image::ItemLists ListsOf(int set) {
    everything_.fields.assign(rights_[set].size(), {.readable = true});
    return {schema(), schema().sets()[set], everything_,
            context(set).current_list};
  }

  absl::Status CheckList(int set, const absl::StatusOr<FieldList>& list,
                         auth::Right right) const {
    if (!list.ok()) return absl::OkStatus();
    for (size_t i = 0; i < list->size(); ++i) {
      if (Has(set, (*list)[i], right)) continue;
      const image::Set& definition = schema().sets()[set];
      return guard_.Refuse(
          right, Has(set, (*list)[i], auth::kRead)
                     ? "item " + schema().ItemOf(definition, (*list)[i]).name
                     : absl::StrCat("item ", i + 1, " of this list for ",
                                    definition.name));
    }
    return absl::OkStatus();
  }

  absl::Status CheckPath(int set, int path) const {
    const image::Set& definition = schema().sets()[set];
    if (definition.paths.empty()) return absl::OkStatus();
    FieldList revealed =
        schema().SortFields(definition, definition.paths[path]);
    revealed.push_back(definition.paths[path].search_field);
    for (const int field : revealed) {
      if (Has(set, field, auth::kRead)) continue;
      return guard_.Refuse(auth::kRead,
                           absl::StrCat("an item that chains or sorts path ",
                                        path + 1, " of ", definition.name));
    }
    return absl::OkStatus();
  }

  static void HideChain(v1::ImageStatus& status) {
    if (status.condition() != image::kSuccess) return;
    status = image::EntryStatus(static_cast<size_t>(status.halfwords(1)) * 2,
                                {.record = status.record()});
  }

  Guard guard_;
  const std::unique_ptr<image::AccessPath> path_;
  std::shared_ptr<const image::View> inner_view_;
  // What the grants leave of inner_view_.
  std::shared_ptr<const image::View> view_;
  // By set and field.
  std::vector<std::vector<auth::Rights>> rights_;
  image::SetAccess everything_;
};

}  // namespace

std::unique_ptr<image::AccessPath> GuardImagePath(
    Guard guard, std::unique_ptr<image::AccessPath> path) {
  return std::make_unique<GuardedPath>(std::move(guard), std::move(path));
}

}  // namespace dsline
