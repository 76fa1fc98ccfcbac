#include "backends/image/alter/entry_conversion.h"

#include "absl/strings/str_cat.h"

namespace dsline::image {

EntryConversion::EntryConversion(const Alteration& plan, int set,
                                 Offences& offences) {
  const SetChange& change = plan.sets[set];
  const Set& old = plan.old_schema().sets()[change.old_set.value_or(0)];
  const Set& target = plan.new_schema().sets()[set];
  const auto add_risk = [&](int field, const ValueConversion* conversion,
                            const std::string& fate) {
    const Item& item = plan.old_schema().ItemOf(old, field);
    const int fault = offences.Declare(
        {absl::StrCat(old.name, ".", item.name, " has values that ", fate),
         absl::StrCat("to go ahead, add --allow-loss ", item.name,
                      conversion == nullptr
                          ? ", or if it has a new name, --rename"
                          : ""),
         plan.AllowsLoss(old.name, item.name)});
    risks_.push_back({old.fields[field], &item.format, conversion, fault});
  };
  for (const int field : change.dropped_fields)
    add_risk(field, nullptr, "are dropped");
  for (const int field : target.AllFields()) {
    const Item& item = plan.new_schema().ItemOf(target, field);
    blank_ += BlankValue(item.format);
    const auto& source = change.fields[field];
    if (!source) continue;
    const ValueConversion& conversion = source->conversion;
    if (!conversion.only_widens())
      add_risk(source->old_field, &conversion,
               "do not fit " + item.declared.ToString());
    moves_.push_back({old.fields[source->old_field],
                      target.fields[field].offset,
                      conversion.is_copy() ? nullptr : &conversion});
  }
  can_lose_ = !risks_.empty();
  scratch_ = blank_;
}

void EntryConversion::Convert(absl::string_view old_entry,
                              std::string& entry) const {
  entry = blank_;
  for (const Move& move : moves_) {
    if (move.conversion == nullptr) {
      old_entry.copy(&entry[move.to], move.from.size, move.from.offset);
    } else {
      move.conversion->Convert(move.from.In(old_entry), &entry[move.to]);
    }
  }
}

void EntryConversion::Check(int32_t number, absl::string_view old_entry,
                            Offences& offences) const {
  for (const Risk& risk : risks_) {
    const absl::string_view bytes = risk.field.In(old_entry);
    if (risk.conversion != nullptr
            ? !risk.conversion->Convert(bytes, scratch_.data())
            : !IsBlankValue(*risk.format, bytes))
      offences.Add(risk.fault, number,
                   [&] { return ShowValue(*risk.format, bytes); });
  }
}

}  // namespace dsline::image
