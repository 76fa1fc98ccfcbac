// Scans: a stream of pieces in columns, read as rows.

#include <cstring>
#include <deque>
#include <optional>
#include <set>

#include "absl/time/clock.h"
#include "clients/postgresql/client_session.h"
#include "common/files/files.h"
#include "common/files/spool.h"
#include "dsline/v1/query_service.grpc.pb.h"
#include "link/connection.h"

namespace dsline::fdw {

// One call of ScanTable, whose waits can be interrupted.
class PieceStream {
 public:
  PieceStream(const Connection& connection, const v1::ScanTableRequest& request)
      : connection_(connection),
        context_(connection.NewContext()),
        reader_(v1::QueryService::Stub(connection.channel())
                    .AsyncScanTable(context_.get(), request, &queue_, this)),
        open_(Await()) {}

  ~PieceStream() {
    context_->TryCancel();
    if (!finished_) Finish().IgnoreError();
    queue_.Shutdown();
    void* tag = nullptr;
    for (bool succeeded = false; queue_.Next(&tag, &succeeded);) continue;
  }

  // Returns false at the end, after which it must not be called again.
  absl::StatusOr<bool> Read(v1::ScanTableResponse& piece) {
    if (open_) reader_->Read(&piece, this);
    if (open_ && Await()) return true;
    RETURN_IF_ERROR(Finish());
    return false;
  }

 private:
  bool Await() {
    void* tag = nullptr;
    bool succeeded = false;
    while (queue_.AsyncNext(
               &tag, &succeeded,
               absl::ToChronoTime(absl::Now() + kInterruptionCheck)) !=
           grpc::CompletionQueue::GOT_EVENT) {
      if (!Interruption().Check().ok()) context_->TryCancel();
    }
    return succeeded;
  }

  absl::Status Finish() {
    grpc::Status status;
    finished_ = true;
    reader_->Finish(&status, this);
    Await();
    return At("dsline", connection_.StatusOf(status));
  }

  const Connection connection_;
  grpc::CompletionQueue queue_;
  const std::unique_ptr<grpc::ClientContext> context_;
  const std::unique_ptr<grpc::ClientAsyncReader<v1::ScanTableResponse>> reader_;
  const bool open_;
  bool finished_ = false;
};

}  // namespace dsline::fdw

namespace fdw = dsline::fdw;
namespace v1 = dsline::v1;

struct DslineScan {
  void DropStream() {
    stream.reset();
    if (session->streaming == this) session->streaming = nullptr;
  }

  absl::StatusOr<bool> ReadFromStream(v1::ScanTableResponse& into) {
    absl::StatusOr<bool> more = stream->Read(into);
    if (!more.value_or(false)) DropStream();
    ending = more.status();
    return more;
  }

  // Returns false at the end.
  absl::StatusOr<bool> Fetch() {
    if (!std::exchange(started, true)) {
      RETURN_IF_ERROR(session->MakeWay());
      RETURN_IF_ERROR(session->link->Check());
      stream = std::make_shared<fdw::PieceStream>(session->link->connection(),
                                                  request);
      if (session->in_transaction) session->streaming = this;
    }
    if (stream != nullptr) return ReadFromStream(piece);
    RETURN_IF_ERROR(ending);
    if (!spool) return false;
    ASSIGN_OR_RETURN(const auto bytes, spool->Read());
    if (bytes &&
        !piece.ParseFromArray(bytes->data(), static_cast<int>(bytes->size())))
      return dsline::DataLoss("a temporary file is damaged");
    return bytes.has_value();
  }

  // A gateway's reply must not be able to lead the server's reads astray.
  absl::Status StartPiece() {
    if (columns.empty())
      columns.assign(piece.columns().begin(), piece.columns().end());
    const int count = piece.row_count();
    bool sound = count >= 0 && std::ssize(columns) == request.columns_size() &&
                 piece.values_size() == request.columns_size() &&
                 piece.keys_size() == (request.keys() ? count : 0);
    for (int at = 0; sound && at < piece.values_size(); ++at) {
      const v1::ColumnValues& values = piece.values(at);
      size_t bytes = 0;
      for (const uint32_t size : values.sizes()) bytes += size;
      const v1::ColumnType type = columns[at].type();
      sound = bytes == values.data().size() &&
              count == (HasData(type)                  ? values.sizes_size()
                        : type == v1::COLUMN_TYPE_REAL ? values.reals_size()
                                                       : values.numbers_size());
    }
    if (!sound) return dsline::DataLoss("the gateway's reply is malformed");
    next_row = 0;
    rows_in_piece = count;
    offsets.assign(columns.size(), 0);
    // One more, so that a row without columns has an address.
    row.resize(columns.size() + 1);
    return absl::OkStatus();
  }

  static bool HasData(v1::ColumnType type) {
    return type == v1::COLUMN_TYPE_TEXT || type == v1::COLUMN_TYPE_RAW;
  }

  DslineValue FromMessage(const v1::Value& value) {
    const auto kind = static_cast<DslineKind>(value.kind_case());
    if (value.has_list()) {
      std::vector<DslineValue> elements;
      for (const v1::Value& each : value.list().values())
        elements.push_back(FromMessage(each));
      const auto& kept = lists.emplace_back(std::move(elements));
      return {.kind = kind, .size = kept.size(), .elements = kept.data()};
    }
    const std::string& text = value.has_decimal()   ? value.decimal()
                              : value.has_date()    ? value.date()
                              : value.has_time()    ? value.time()
                              : value.has_raw()     ? value.raw()
                              : value.has_invalid() ? value.invalid().reason()
                                                    : value.text();
    return {.kind = kind,
            .text = text.data(),
            .size = text.size(),
            .number = value.has_boolean() ? int64_t{value.boolean()}
                                          : value.integer(),
            .real = value.real()};
  }

  void TakeRow() {
    if (!lists.empty()) lists.clear();
    for (int at = 0; at < piece.values_size(); ++at) {
      const v1::ColumnValues& values = piece.values(at);
      const v1::ColumnType type = columns[at].type();
      DslineValue& value = row[at];
      value = {.kind = static_cast<DslineKind>(type),
               .scale = columns[at].scale()};
      if (HasData(type)) {
        value.text = values.data().data() + offsets[at];
        offsets[at] += value.size = values.sizes(next_row);
      } else if (type == v1::COLUMN_TYPE_REAL) {
        value.real = values.reals(next_row);
      } else {
        value.number = values.numbers(next_row);
        if (type == v1::COLUMN_TYPE_TIME || type > v1::COLUMN_TYPE_RAW)
          value.kind = kDslineNull;
      }
      if (values.others().empty()) continue;
      if (const auto other = values.others().find(next_row);
          other != values.others().end())
        value = FromMessage(other->second);
    }
    ++next_row;
  }

  std::shared_ptr<fdw::SessionState> session;
  v1::ScanTableRequest request;
  bool started = false;
  std::shared_ptr<fdw::PieceStream> stream;
  std::optional<dsline::Spool> spool;
  // What a read gives once there is no stream.
  absl::Status ending;
  std::vector<v1::Column> columns;
  v1::ScanTableResponse piece;
  int rows_in_piece = 0;
  int next_row = 0;
  std::vector<size_t> offsets;
  std::vector<DslineValue> row;
  std::deque<std::vector<DslineValue>> lists;
};

absl::Status fdw::SetAside(DslineScan& scan) {
  const auto set_aside = [&]() -> absl::Status {
    for (v1::ScanTableResponse piece;;) {
      ASSIGN_OR_RETURN(const bool more, scan.ReadFromStream(piece));
      if (!more) return scan.spool ? scan.spool->Rewind() : absl::OkStatus();
      if (!scan.spool) {
        ASSIGN_OR_RETURN(Spool spool, Spool::Create(TemporaryDirectory()));
        scan.spool.emplace(std::move(spool));
      }
      RETURN_IF_ERROR(scan.spool->Write(piece.SerializeAsString()));
    }
  };
  scan.ending = set_aside();
  scan.DropStream();
  return scan.ending;
}

void fdw::Abandon(DslineScan& scan) {
  scan.DropStream();
  scan.ending = absl::CancelledError("the scan was ended by a rollback");
}

DslineScan* DslineNewScan(DslineSession* session, const char* database,
                          const char* table, int64_t limit, bool keys,
                          bool lock) {
  std::unique_ptr<DslineScan> scan;
  const bool made = fdw::Attempt(/*calls=*/false, [&] {
    scan = std::make_unique<DslineScan>();
    scan->session = session->state;
    scan->request.set_database(database);
    scan->request.set_table(table);
    scan->request.set_limit(limit);
    scan->request.set_keys(keys);
    scan->request.set_lock(lock);
    scan->request.set_untestable_rows(!lock);
    return absl::OkStatus();
  });
  return made ? scan.release() : nullptr;
}

bool DslineScanColumn(DslineScan* scan, const char* column) {
  return fdw::Attempt(/*calls=*/false, [&] {
    scan->request.add_columns(column);
    return absl::OkStatus();
  });
}

bool DslineScanTest(DslineScan* scan, const char* column, const char* op,
                    const DslineValue* value) {
  return fdw::Attempt(/*calls=*/false, [&] {
    v1::ColumnTest test;
    fdw::ToMessage(*value, *test.mutable_value());
    if (std::strcmp(op, "in") != 0) {
      test.set_column(column);
      test.set_op(op);
      *scan->request.add_tests() = test;
      return absl::OkStatus();
    }
    scan->request.set_any_column(column);
    std::set<std::string> seen;
    for (const v1::Value& each : test.value().list().values()) {
      if (seen.insert(each.SerializeAsString()).second)
        *scan->request.add_any_values() = each;
    }
    return absl::OkStatus();
  });
}

bool DslineNextRow(DslineScan* scan, const DslineValue** row, uint32_t* key) {
  *row = nullptr;
  for (bool more = true; scan->next_row == scan->rows_in_piece;) {
    const bool fetched = fdw::Attempt(/*calls=*/true, [&]() -> absl::Status {
      ASSIGN_OR_RETURN(more, scan->Fetch());
      return more ? scan->StartPiece() : absl::OkStatus();
    });
    if (!fetched || !more) return fetched;
  }
  return fdw::Attempt(/*calls=*/false, [&] {
    if (scan->request.keys()) {
      scan->session->keys.push_back(scan->piece.keys(scan->next_row));
      *key = static_cast<uint32_t>(scan->session->keys.size());
    }
    scan->TakeRow();
    *row = scan->row.data();
    return absl::OkStatus();
  });
}

void DslineEndScan(DslineScan* scan) {
  fdw::Attempt(/*calls=*/true, [&] {
    scan->DropStream();
    delete scan;
    return absl::OkStatus();
  });
}
