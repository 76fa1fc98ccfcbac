#include "backends/image/intrinsics/info.h"

#include "store/codec.h"

namespace dsline::image {
namespace {

// Builds HP's buffer.
class Buffer {
 public:
  Buffer& Half(int64_t number) {
    bytes_.Number(static_cast<uint16_t>(number));
    return *this;
  }
  Buffer& Flag(bool set) { return Half(set ? 1 : 0); }
  Buffer& Word(int64_t number) {
    bytes_.Number(static_cast<uint32_t>(number));
    return *this;
  }
  Buffer& Text(absl::string_view text, size_t halfwords) {
    std::string padded(text);
    padded.resize(2 * halfwords, ' ');
    bytes_.Bytes(padded);
    return *this;
  }
  Buffer& Zeros(size_t halfwords) {
    bytes_.Bytes(std::string(2 * halfwords, '\0'));
    return *this;
  }
  std::string Take() { return bytes_.Take(); }

 private:
  store::Encoder bytes_;
};

class Answerer {
 public:
  Answerer(AccessPath& path, const View& view, const v1::DbInfoRequest& request)
      : path_(path),
        schema_(*view.schema),
        access_(view.access),
        mode_(request.mode()),
        qualifier_(request.qualifier()) {}

  absl::StatusOr<v1::DbInfoResponse> Answer() && {
    RETURN_IF_ERROR(Fill());
    response_.set_buffer(buffer_.Take());
    return std::move(response_);
  }

 private:
  absl::Status Fill() {
    switch (mode_) {
      case 101:
      case 102:
      case 204:
        return AboutItem();
      case 103:
        for (int item = 0; item < std::ssize(schema_.items()); ++item) {
          ListItem(item, AccessToItem(item));
        }
        return WriteList();
      case 203:
        for (int set = 0; set < std::ssize(access_); ++set) ListSet(set);
        return WriteList();
      case 104:
      case 201:
      case 202:
      case 205:
      case 206:
      case 207:
      case 208:
      case 209:
      case 301:
      case 302:
        return AboutSet();
      default:
        return AboutOpen();
    }
  }

  // The best that the path can do with the item in any set.
  FieldAccess AccessToItem(int item) const {
    FieldAccess best;
    for (int set = 0; set < std::ssize(access_); ++set) {
      if (const auto field = schema_.sets()[set].FieldOf(item)) {
        const FieldAccess here = AccessToField(set, *field);
        best = {best.readable || here.readable,
                best.updatable || here.updatable};
      }
    }
    return best;
  }

  FieldAccess AccessToField(int set, int field) const {
    const SetAccess& rights = access_[set];
    if (!rights.reachable || !rights.fields[field].readable) return {};
    return {true, rights.fields[field].updatable || rights.writable};
  }

  void List(int index, const std::string& name, bool writable) {
    response_.add_numbers(writable ? -(index + 1) : index + 1);
    response_.add_names(name);
  }

  void ListItem(int item, FieldAccess access) {
    if (access.readable)
      List(item, schema_.items()[item].name, access.updatable);
  }

  void ListSet(int set) {
    if (access_[set].reachable) {
      List(set, schema_.sets()[set].name, access_[set].writable);
    }
  }

  absl::Status WriteList() {
    if (mode_ != 101 && mode_ != 201) buffer_.Half(response_.numbers_size());
    for (const int number : response_.numbers()) buffer_.Half(number);
    return absl::OkStatus();
  }

  absl::Status AboutItem() {
    const std::optional<int> index = schema_.FindItem(qualifier_);
    if (!index || !AccessToItem(*index).readable)
      return ConditionError(kBadSet);
    if (mode_ == 102) {
      v1::ImageItem& item = *response_.mutable_item();
      item = schema_.definition().items(*index);
      item.clear_classes();
      buffer_.Text(item.name(), 8).Text(item.type(), 1);
      buffer_.Half(item.length()).Half(item.count()).Zeros(2);
      return absl::OkStatus();
    }
    if (mode_ == 101) ListItem(*index, AccessToItem(*index));
    for (int set = 0; mode_ == 204 && set < std::ssize(access_); ++set) {
      const auto field = schema_.sets()[set].FieldOf(*index);
      if (field && AccessToField(set, *field).readable) ListSet(set);
    }
    return WriteList();
  }

  absl::Status AboutSet() {
    const std::optional<int> index = schema_.FindSet(qualifier_);
    if (!index || !access_[*index].reachable) return ConditionError(kBadSet);
    const Set& set = schema_.sets()[*index];
    if (mode_ == 104) {
      for (const int field : set.AllFields()) {
        ListItem(set.fields[field].item, AccessToField(*index, field));
      }
      return WriteList();
    }
    if (mode_ == 201) {
      ListSet(*index);
      return WriteList();
    }
    if (mode_ == 301) return WritePaths(*index);
    if (mode_ == 302) return WritePrimaryPath(*index);
    if (mode_ == 209 && set.is_detail()) return ConditionError(kBadSet);
    ASSIGN_OR_RETURN(*response_.mutable_set(), path_.DescribeSet(*index));
    WriteSizes(set, response_.set());
    return absl::OkStatus();
  }

  // The item number of a field, or 0 if there is none that the path may read.
  int ItemNumber(int set, std::optional<int> field) const {
    if (!field || !AccessToField(set, *field).readable) return 0;
    return schema_.sets()[set].fields[*field].item + 1;
  }

  void AddPath(int other_set, int search_item, int sort_item) {
    v1::ImagePath& path = *response_.add_paths();
    path.set_master(other_set);
    path.set_search_item(search_item);
    path.set_sort_item(sort_item);
  }

  absl::Status WritePaths(int index) {
    const Set& set = schema_.sets()[index];
    const auto offer = [&](int detail, const Path& path, int other_set) {
      if (const int search_item = ItemNumber(detail, path.search_field)) {
        AddPath(other_set + 1, search_item,
                ItemNumber(detail, path.sort_field));
      }
    };
    for (const Path& path : set.paths) offer(index, path, path.master);
    for (const PathEnd& end : set.details) {
      offer(end.detail, schema_.sets()[end.detail].paths[end.path], end.detail);
    }
    buffer_.Half(response_.paths_size());
    for (const v1::ImagePath& path : response_.paths()) {
      buffer_.Half(path.master())
          .Half(path.search_item())
          .Half(path.sort_item());
    }
    return absl::OkStatus();
  }

  absl::Status WritePrimaryPath(int index) {
    const Set& set = schema_.sets()[index];
    int item = set.is_detail() ? 0 : ItemNumber(index, set.key_field);
    int master = 0;
    if (!set.paths.empty()) {
      item = ItemNumber(index, set.paths[set.primary_path].search_field);
      if (item != 0) master = set.paths[set.primary_path].master + 1;
    }
    AddPath(master, item, 0);
    buffer_.Half(item).Half(master);
    return absl::OkStatus();
  }

  void WriteSizes(const Set& set, const v1::ImageSetInfo& info) {
    const v1::ImageCapacity& capacity = info.capacity();
    const int32_t hashing = set.is_detail() ? 0 : capacity.initial();
    if (mode_ == 206 || mode_ == 207) {
      // There are no jumbo sets, and so no chunks.
      buffer_.Zeros(mode_ == 206 ? 1 : 2);
    } else if (mode_ == 208) {
      const bool like_a_detail = info.high_water() > hashing;
      buffer_.Word(hashing)
          .Word(info.current_capacity())
          .Word(capacity.maximum());
      buffer_.Word(-1).Word(like_a_detail ? info.last_freed() : 0);
      buffer_.Word(like_a_detail ? info.high_water() : 0).Word(-1).Zeros(18);
    } else if (mode_ == 209) {
      buffer_.Flag(info.indexed()).Zeros(31);
    } else {
      buffer_.Text(info.name(), 8);
      buffer_.Text(set.is_detail() ? "D" : set.is_automatic() ? "A" : "M", 1);
      buffer_.Half(info.entry_length())
          .Half(capacity.blocking_factor())
          .Zeros(2);
      buffer_.Word(info.entries());
      buffer_.Word(mode_ == 202 && hashing != 0 ? hashing
                                                : info.current_capacity());
    }
    if (mode_ != 205) return;
    buffer_.Word(info.high_water())
        .Word(capacity.maximum())
        .Word(capacity.initial());
    buffer_.Word(capacity.increment());
    buffer_.Half(std::min<int64_t>(
        32767, int64_t{100} * capacity.increment() / capacity.initial()));
    buffer_.Flag(capacity.increment() != 0);
  }

  absl::Status AboutOpen() {
    v1::ImageOpenInfo& open = *response_.mutable_open();
    ASSIGN_OR_RETURN(open, path_.DescribeOpen());
    open.set_database(path_.database());
    open.clear_indexed_sets();
    for (int set = 0; set < std::ssize(access_); ++set) {
      if (access_[set].reachable && schema_.sets()[set].indexed) {
        open.set_indexed_sets(open.indexed_sets() + 1);
      }
    }
    const v1::ImageSettings& settings = open.settings();
    switch (mode_) {
      case 113:
        buffer_.Flag(settings.btree_mode1())
            .Half(settings.wildcard()[0])
            .Half(0);
        buffer_.Half(open.indexed_sets()).Flag(open.btree_mode1());
        buffer_.Half(open.wildcard()[0]).Zeros(10);
        break;
      case 401:
      case 403:
      case 404:
        WriteTransaction(open);
        break;
      case 402:
        buffer_.Zeros(5).Text("", 9).Zeros(2);
        break;
      case 406:
        buffer_.Text(open.database(), 14)
            .Half(open.open_mode())
            .Text("C5", 1)
            .Zeros(16);
        break;
      case 501:
        buffer_.Half(settings.subsystems() == v1::SUBSYSTEM_ACCESS_READ_WRITE
                         ? 3
                         : settings.subsystems() - v1::SUBSYSTEM_ACCESS_NONE);
        break;
      case 502:
        buffer_.Half(settings.critical_update() -
                     v1::CRITICAL_UPDATE_DISALLOWED);
        buffer_.Flag(open.critical_update());
        break;
      case 901:
        buffer_.Half(open.language());
        break;
      default:
        return ConditionError(kBadMode);
    }
    return absl::OkStatus();
  }

  // Roll-back logging, intrinsic-level recovery and MUSTRECOVER are always off.
  void WriteTransaction(const v1::ImageOpenInfo& open) {
    const auto& members = open.transaction_base_ids();
    const bool is_static =
        open.transaction_id() != 0 && !open.dynamic_transaction();
    const int kind = !members.empty() ? 2 : is_static ? 1 : 0;
    const absl::string_view log_id = open.logging() ? "DSLINE" : "";
    const bool user_logs = open.logging() && open.open_mode() <= 4;
    if (mode_ == 404) {
      buffer_.Flag(open.logging())
          .Flag(user_logs)
          .Zeros(3)
          .Flag(open.remote())
          .Half(kind)
          .Text(log_id, 4)
          .Word(0)
          .Word(open.transaction_id());
      buffer_.Half(members.size());
      for (const int32_t base_id : members) buffer_.Half(base_id);
      buffer_.Zeros(15 - members.size());
      return;
    }
    buffer_.Text(log_id, 4).Flag(open.logging()).Flag(user_logs);
    buffer_.Half(mode_ == 403 ? kind
                 : is_static  ? 1
                              : 0)
        .Word(open.transaction_id());
    if (mode_ == 401) return;
    buffer_.Word(0)
        .Text("CR", 1)
        .Flag(true)
        .Flag(open.dynamic_transaction())
        .Text("", 12);
  }

  AccessPath& path_;
  const Schema& schema_;
  const Access& access_;
  const int mode_;
  const absl::string_view qualifier_;
  Buffer buffer_;
  v1::DbInfoResponse response_;
};

}  // namespace

absl::StatusOr<v1::DbInfoResponse> Info(AccessPath& path,
                                        const v1::DbInfoRequest& request) {
  path.ForgetView();
  ASSIGN_OR_RETURN(const auto view, path.view());
  const Call call{Intrinsic::kInfo, request.mode(), path.open_mode()};
  absl::StatusOr<v1::DbInfoResponse> response =
      Answerer(path, *view, request).Answer();
  if (response.ok()) {
    *response->mutable_status() = call.Report(
        kSuccess, static_cast<int32_t>(response->buffer().size() / 2));
  }
  return call.Answer(std::move(response));
}

}  // namespace dsline::image
