#include "cli/client/dictionary/change_plan.h"

#include <limits>

#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "backends/dictionary/names.h"

namespace dsline::dictionary {
namespace {

using AttributeValues = google::protobuf::RepeatedPtrField<v1::AttributeValue>;

constexpr char kPosition[] = "RELATIONSHIP-POSITION";

void Add(AttributeValues& attributes, const std::string& name,
         const v1::Value& value) {
  v1::AttributeValue& entry = *attributes.Add();
  entry.set_name(name);
  *entry.mutable_value() = value;
}

bool Same(const v1::Value& a, const v1::Value& b) {
  return a.text() == b.text() && a.integer() == b.integer() &&
         a.boolean() == b.boolean();
}

template <typename Request>
Request& Address(Request& request, const std::string& type,
                 const ChangePlan::Names& names) {
  *request.mutable_relationship_type() = ParseRelationshipType(type);
  for (const std::string& name : names) request.add_entities()->set_name(name);
  return request;
}

AttributeValues& StartChange(v1::SdChange& change, const std::string& type,
                             const ChangePlan::Names& names, bool exists) {
  if (IsRelationshipType(type)) {
    return exists ? *Address(*change.mutable_modify_relationship(), type, names)
                         .mutable_attributes()
                  : *Address(*change.mutable_create_relationship(), type, names)
                         .mutable_attributes();
  }
  if (exists) {
    v1::SdModifyEntityRequest& modify = *change.mutable_modify_entity();
    modify.mutable_entity_type()->set_name(type);
    modify.mutable_entity()->set_name(names[0]);
    return *modify.mutable_attributes();
  }
  v1::SdCreateEntityRequest& create = *change.mutable_create_entity();
  create.mutable_entity_type()->set_name(type);
  create.mutable_name()->set_internal(names[0]);
  return *create.mutable_attributes();
}

}  // namespace

Values& Values::Text(const std::string& attribute, const std::string& text) {
  // A null removes an alias, and gives any other attribute its default.
  values_[attribute].Clear();
  if (!text.empty()) values_[attribute].set_text(text);
  return *this;
}

Values& Values::Integer(const std::string& attribute, int64_t number) {
  values_[attribute].set_integer(number);
  return *this;
}

Values& Values::Flag(const std::string& attribute, bool flag) {
  values_[attribute].set_boolean(flag);
  return *this;
}

absl::StatusOr<std::string> ChangePlan::FreeName(const std::string& type,
                                                 absl::string_view native) {
  for (int attempt = 1;; ++attempt) {
    const std::string suffix = attempt == 1 ? "" : absl::StrCat("-", attempt);
    const std::string name =
        NearestName(native).substr(0, kLongestName - suffix.size()) + suffix;
    if (WasPut(type, {name})) continue;
    ASSIGN_OR_RETURN(const std::string holder,
                     session_.PrimaryName(type, name));
    if (holder.empty()) return name;
  }
}

absl::Status ChangePlan::Put(const std::string& type, const Names& names,
                             const Values& values) {
  if (!put_.emplace(type, names).second) return absl::OkStatus();
  ASSIGN_OR_RETURN(const Entry* present, session_.Find(type, names));
  v1::SdChange change;
  AttributeValues& attributes =
      StartChange(change, type, names, present != nullptr);
  for (const auto& [name, value] : values.all()) {
    if (present == nullptr || !Same(present->ValueOf(name), value))
      Add(attributes, name, value);
  }
  if (IsRelationshipType(type)) {
    int64_t& last =
        positions_
            .try_emplace({type, names[0]}, std::numeric_limits<int64_t>::min())
            .first->second;
    const bool in_order =
        present != nullptr && present->Integer(kPosition) > last;
    last = in_order ? present->Integer(kPosition)
                    : std::numeric_limits<int64_t>::max();
    // A null sends it to the end.
    if (!in_order) Add(attributes, kPosition, v1::Value());
  }
  if (present != nullptr && attributes.empty()) return absl::OkStatus();
  if (present == nullptr) {
    v1::Value sensitivity;
    sensitivity.set_integer(sensitivity_);
    Add(attributes, "SENSITIVITY", sensitivity);
  }
  ++(present == nullptr ? counts_.created : counts_.changed);
  *batch_.add_changes() = std::move(change);
  subjects_.push_back(absl::StrCat(type, " ", absl::StrJoin(names, ", ")));
  return absl::OkStatus();
}

absl::Status ChangePlan::Prune(
    const std::string& type, const std::function<bool(const Names&)>& matches) {
  ASSIGN_OR_RETURN(const auto* all, session_.All(type));
  for (const Entry& entry : *all) {
    if (!matches(entry.names) || !put_.emplace(type, entry.names).second)
      continue;
    Address(*batch_.add_changes()->mutable_delete_relationship(), type,
            entry.names);
    subjects_.push_back(
        absl::StrCat(type, " ", absl::StrJoin(entry.names, ", ")));
    ++counts_.removed;
  }
  return absl::OkStatus();
}

absl::StatusOr<ChangeCounts> ChangePlan::Apply() {
  const absl::Status status =
      session_.Call<v1::SdBatchResponse>(batch_).status();
  if (status.ok()) return counts_;
  absl::string_view message = status.message();
  size_t number = 0;
  if (!absl::ConsumePrefix(&message, "change ") ||
      !absl::SimpleAtoi(message.substr(0, message.find(':')), &number) ||
      number - 1 >= subjects_.size()) {
    return status;
  }
  return FailedPrecondition("nothing was loaded: ", subjects_[number - 1],
                            message.substr(message.find(':')));
}

}  // namespace dsline::dictionary
