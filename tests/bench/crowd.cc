#include <atomic>
#include <iostream>
#include <limits>
#include <list>
#include <thread>

#include "tests/bench/dsline_session.h"
#include "tests/bench/works.h"

namespace dsline::bench {
namespace {

// Its lock is on a set that the other works leave alone.
class Member {
 public:
  explicit Member(const Connection& connection)
      : session_(SignIn(connection), /*stream=*/false),
        base_id_(session_.Open()) {}

  void Lock() {
    v1::Intrinsic call;
    call.mutable_lock()->set_base_id(base_id_);
    call.mutable_lock()->set_set("STOCK");
    call.mutable_lock()->set_mode(3);
    Require(session_.Run(call).lock().status());
  }

  void Unlock() {
    v1::Intrinsic call;
    call.mutable_unlock()->set_base_id(base_id_);
    call.mutable_unlock()->set_mode(1);
    Require(session_.Run(call).unlock().status());
  }

 private:
  Session session_;
  int base_id_;
};

}  // namespace

void HoldCrowd(int sessions, int waiters) {
  const Connection connection = Dial();
  std::list<Member> people;
  for (int i = 0; i < sessions; ++i) people.emplace_back(connection);
  Member& holder = people.back();
  holder.Lock();
  std::atomic<bool> freed = false;
  std::list<std::jthread> threads;
  for (auto member = people.begin(); std::ssize(threads) < waiters; ++member) {
    threads.emplace_back([member, &freed] {
      member->Lock();
      if (!freed) Fail("a lock was granted twice");
      member->Unlock();
    });
  }
  std::cout << "ready" << std::endl;
  std::cin.ignore(std::numeric_limits<std::streamsize>::max());
  freed = true;
  holder.Unlock();
}

}  // namespace dsline::bench
