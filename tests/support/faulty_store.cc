#include "tests/support/faulty_store.h"

#include "common/status.h"

namespace dsline {
namespace {

class FaultyCursor final : public store::Cursor {
 public:
  FaultyCursor(std::unique_ptr<Cursor> inner, Fault& fault)
      : inner_(std::move(inner)), fault_(fault) {}

  Move SeekAtOrAfter(absl::string_view key) override {
    return Unless(inner_->SeekAtOrAfter(key));
  }
  Move SeekBefore(absl::string_view key) override {
    return Unless(inner_->SeekBefore(key));
  }
  Move Next() override { return Unless(inner_->Next()); }
  Move Previous() override { return Unless(inner_->Previous()); }

 private:
  Move Unless(Move move) {
    RETURN_IF_ERROR(fault_.Pass());
    return move;
  }

  const std::unique_ptr<Cursor> inner_;
  Fault& fault_;
};

class FaultyAccess final : public store::Writer {
 public:
  FaultyAccess(std::unique_ptr<Reader> snapshot, Fault& fault)
      : snapshot_(std::move(snapshot)), reader_(*snapshot_), fault_(fault) {}
  FaultyAccess(Writer& writer, Fault& fault)
      : reader_(writer), writer_(&writer), fault_(fault) {}

  absl::StatusOr<std::optional<absl::string_view>> Get(
      absl::string_view key) override {
    RETURN_IF_ERROR(fault_.Pass());
    return reader_.Get(key);
  }

  absl::StatusOr<std::unique_ptr<store::Cursor>> NewCursor() override {
    ASSIGN_OR_RETURN(auto inner, reader_.NewCursor());
    return std::make_unique<FaultyCursor>(std::move(inner), fault_);
  }

  absl::Status Put(absl::string_view key, absl::string_view value) override {
    RETURN_IF_ERROR(fault_.Pass());
    return writer_->Put(key, value);
  }

  absl::Status Delete(absl::string_view key) override {
    RETURN_IF_ERROR(fault_.Pass());
    return writer_->Delete(key);
  }

 private:
  const std::unique_ptr<Reader> snapshot_;
  Reader& reader_;
  Writer* const writer_ = nullptr;
  Fault& fault_;
};

class FaultyStore final : public store::Store {
 public:
  FaultyStore(std::unique_ptr<Store> inner, Fault& fault)
      : inner_(std::move(inner)), fault_(fault) {}

  absl::StatusOr<std::unique_ptr<store::Reader>> Snapshot() override {
    RETURN_IF_ERROR(fault_.Pass());
    ASSIGN_OR_RETURN(auto snapshot, inner_->Snapshot());
    return std::make_unique<FaultyAccess>(std::move(snapshot), fault_);
  }

  absl::Status Update(
      absl::FunctionRef<absl::Status(store::Writer&)> change) override {
    return inner_->Update([&](store::Writer& writer) {
      FaultyAccess access(writer, fault_);
      RETURN_IF_ERROR(change(access));
      return fault_.Pass();
    });
  }

  store::LockManager& locks() override { return inner_->locks(); }

 private:
  const std::unique_ptr<Store> inner_;
  Fault& fault_;
};

}  // namespace

absl::Status Fault::Pass() {
  const bool its_turn = calls_left >= 0 && calls_left-- == 0;
  if (its_turn) struck = true;
  return its_turn || (struck && lasting)
             ? Unavailable("the store was made to fail")
             : absl::OkStatus();
}

std::unique_ptr<store::Store> WithFault(std::unique_ptr<store::Store> inner,
                                        Fault& fault) {
  return std::make_unique<FaultyStore>(std::move(inner), fault);
}

}  // namespace dsline
