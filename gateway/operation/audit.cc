#include "gateway/operation/audit.h"

#include <google/protobuf/text_format.h>
#include <google/protobuf/util/json_util.h>

#include <algorithm>

#include "absl/strings/match.h"
#include "common/text/text.h"
#include "dsline/v1/operations.pb.h"

namespace dsline {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using Names = std::initializer_list<absl::string_view>;

constexpr absl::string_view kAdministration = "administration";

bool IsAmong(absl::string_view name, Names names) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

// Empty for a call that is not recorded.
absl::string_view EventOf(const AuditedCall& call) {
  // What a caller has no grant on is often said not to exist.
  if (absl::IsUnauthenticated(call.status) ||
      absl::IsPermissionDenied(call.status) ||
      absl::IsResourceExhausted(call.status) || absl::IsNotFound(call.status))
    return "refusal";
  switch (call.audit.event) {
    case AuditEvent::kSignIn:
      return "sign_in";
    case AuditEvent::kSignOut:
      return "sign_out";
    case AuditEvent::kAdministration:
      return kAdministration;
    case AuditEvent::kWrite:
      return "write";
    case AuditEvent::kOnlyRefusals:
      break;
  }
  return "";
}

std::string Shortened(absl::string_view text) {
  constexpr size_t kLongest = 1000;
  return Printable(text.substr(0, kLongest)) +
         (text.size() > kLongest ? "..." : "");
}

// Text is shown only where the field is known to be a name, so that a new one
// is hidden until it is listed here.
bool HoldsNames(const FieldDescriptor& field) {
  return IsAmong(field.name(),
                 {"account",      "add_indexes", "base",
                  "database",     "dictionary",  "dictionary_scope",
                  "drop_indexes", "external",    "grantee",
                  "group",        "groups",      "id",
                  "ids",          "internal",    "join_groups",
                  "leave_groups", "logon",       "name",
                  "object",       "procedure",   "raw_id",
                  "raw_ids",      "set",         "table",
                  "tables",       "user",        "users"});
}

void AddDetails(const Message& message, const std::string& path,
                bool with_settings, v1::AuditRecord& record) {
  constexpr int kMaxValues = 100;
  const auto& reflection = *message.GetReflection();
  std::vector<const FieldDescriptor*> fields;
  reflection.ListFields(message, &fields);
  for (const FieldDescriptor* field : fields) {
    const std::string name = path + field->name();
    if (IsAmong(field->name(), {"values", "attributes", "parameters",
                                "argument", "descriptors"}))
      continue;
    const auto add = [&](absl::string_view value) {
      std::string& all = (*record.mutable_details())[name];
      absl::StrAppend(&all, all.empty() ? "" : ",", Shortened(value));
    };
    if (absl::StrContains(field->name(), "password")) {
      add("(hidden)");
      continue;
    }
    const bool repeated = field->is_repeated();
    const int count = repeated ? reflection.FieldSize(message, field) : 1;
    for (int i = 0; i < std::min(count, kMaxValues); ++i) {
      if (field->message_type() != nullptr) {
        AddDetails(repeated ? reflection.GetRepeatedMessage(message, field, i)
                            : reflection.GetMessage(message, field),
                   name + ".", with_settings, record);
      } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_STRING) {
        if (HoldsNames(*field))
          add(repeated ? reflection.GetRepeatedString(message, field, i)
                       : reflection.GetString(message, field));
      } else if (with_settings || field->name() == "number") {
        std::string text;
        google::protobuf::TextFormat::PrintFieldValueToString(
            message, field, repeated ? i : -1, &text);
        add(text);
      }
    }
    if (count > kMaxValues)
      (*record.mutable_details())[name + ".count"] = absl::StrCat(count);
  }
}

}  // namespace

void Audit(AuditLog& log, absl::Time now, const std::string& origin,
           const AuditedCall& call) {
  if (!log.enabled()) return;
  const absl::string_view event = EventOf(call);
  if (event.empty()) return;
  v1::AuditRecord record;
  record.set_time(
      absl::FormatTime("%Y-%m-%dT%H:%M:%E3SZ", now, absl::UTCTimeZone()));
  record.set_event(std::string(event));
  record.set_call(std::string(call.name));
  record.set_origin(origin);
  record.set_user(call.audit.claimed_user);
  record.set_database(Printable(call.audit.database));
  record.set_remote_logon(call.audit.remote_logon);
  record.set_outcome(absl::StatusCodeToString(call.status.code()));
  record.set_error(Shortened(call.status.message()));
  if (call.status.ok() && !call.audit.failure.empty()) {
    record.set_error(Shortened(call.audit.failure));
    record.set_outcome("FAILED");
  }
  if (const Caller* caller = call.caller) {
    const auth::User& user = caller->principal.user();
    const Logon logon = caller->session != nullptr
                            ? caller->session->LogonOf(user)
                            : user.logon;
    record.set_user(user.name);
    if (!logon.empty()) record.set_logon(logon.ToString());
    if (caller->session != nullptr) record.set_session(caller->session->id());
    // A stranger's request may have a password where a name belongs.
    if (call.request != nullptr)
      AddDetails(*call.request, "", event == kAdministration, record);
  }
  for (const auto& [name, value] : call.audit.details)
    (*record.mutable_details())[name] = Shortened(value);
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  if (std::string json;
      google::protobuf::util::MessageToJsonString(record, &json, options).ok())
    log.Append(json);
}

}  // namespace dsline
