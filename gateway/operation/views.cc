#include "gateway/operation/views.h"

#include "absl/strings/ascii.h"
#include "common/text/text.h"
#include "store/codec.h"
#include "store/format.h"

namespace dsline {
namespace {

constexpr size_t kLongestViewName = 128;

std::string ViewPrefix(const std::string& name) {
  return absl::StrCat(store::kMetadataArea, "view",
                      name.empty() ? "" : absl::AsciiStrToUpper(name) + '\0');
}

std::string ViewKey(const stored::View& view) {
  return ViewPrefix(view.name()) + view.database();
}

}  // namespace

absl::StatusOr<std::vector<stored::View>> ReadViews(store::Reader& reader,
                                                    const std::string& name) {
  std::vector<stored::View> views;
  if (name.size() > kLongestViewName) return views;
  RETURN_IF_ERROR(store::ForEach(
      reader, ViewPrefix(name),
      [&](const store::KeyValue& item) -> absl::Status {
        ASSIGN_OR_RETURN(views.emplace_back(),
                         store::DecodeMessage<stored::View>(item.value));
        return absl::OkStatus();
      }));
  return views;
}

absl::Status WriteView(store::Writer& writer, const stored::View& view,
                       bool replace) {
  if (view.name().empty() || view.name().size() > kLongestViewName)
    return InvalidArgument("the name of a view has 1 to ", kLongestViewName,
                           " bytes");
  ASSIGN_OR_RETURN(const auto old, writer.Get(ViewKey(view)));
  if (old && !replace)
    return AlreadyExists("there is a view ", Quote(view.name()),
                         "; use CREATE OR REPLACE VIEW");
  return writer.Put(ViewKey(view), view.SerializeAsString());
}

absl::Status DeleteView(store::Writer& writer, const stored::View& view) {
  return writer.Delete(ViewKey(view));
}

}  // namespace dsline
