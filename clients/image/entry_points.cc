#pragma GCC visibility push(default)
#include "dsline/image.h"
#pragma GCC visibility pop

#include "clients/image/entry.h"

using dsline::classic::Database;
using dsline::classic::Enter;
using dsline::classic::Program;
using dsline::image::Intrinsic;

int dbopen(void* base, const void* password, const void* mode, void* status) {
  return Enter(
      [&](Program& program) { program.Open(base, password, mode, status); });
}

int dbclose(const void* base, const void* set, const void* mode, void* status) {
  return Enter(
      [&](Program& program) { program.Close(base, set, mode, status); });
}

int dbfind(const void* base, const void* set, const void* mode, void* status,
           const void* item, const void* argument) {
  return Enter([&](Program& program) {
    program.Call(Intrinsic::kFind, base, mode, status,
                 [&](Database& database, int number) {
                   return database.Find(program.At(set), number,
                                        program.At(item), program.At(argument));
                 });
  });
}

int dbget(const void* base, const void* set, const void* mode, void* status,
          const void* list, void* buffer, const void* argument) {
  return Enter([&](Program& program) {
    program.Call(Intrinsic::kGet, base, mode, status,
                 [&](Database& database, int number) {
                   return database.Get(program.At(set), number,
                                       program.At(list), program.At(buffer),
                                       program.At(argument));
                 });
  });
}

int dbput(const void* base, const void* set, const void* mode, void* status,
          const void* list, const void* buffer) {
  return Enter([&](Program& program) {
    program.Call(Intrinsic::kPut, base, mode, status,
                 [&](Database& database, int number) {
                   return database.Put(program.At(set), number,
                                       program.At(list), program.At(buffer));
                 });
  });
}

int dbupdate(const void* base, const void* set, const void* mode, void* status,
             const void* list, const void* buffer) {
  return Enter([&](Program& program) {
    program.Call(Intrinsic::kUpdate, base, mode, status,
                 [&](Database& database, int number) {
                   return database.Update(program.At(set), number,
                                          program.At(list), program.At(buffer));
                 });
  });
}

int dbdelete(const void* base, const void* set, const void* mode,
             void* status) {
  return Enter([&](Program& program) {
    program.Call(Intrinsic::kDelete, base, mode, status,
                 [&](Database& database, int number) {
                   return database.Delete(program.At(set), number);
                 });
  });
}

int dblock(const void* base, const void* qualifier, const void* mode,
           void* status) {
  return Enter([&](Program& program) {
    program.Call(Intrinsic::kLock, base, mode, status,
                 [&](Database& database, int number) {
                   return database.Lock(program.At(qualifier), number);
                 });
  });
}

int dbunlock(const void* base, const void* /*set*/, const void* mode,
             void* status) {
  return Enter([&](Program& program) {
    program.Call(Intrinsic::kUnlock, base, mode, status,
                 [&](Database& database, int number) {
                   return database.Unlock(number);
                 });
  });
}

int dbinfo(const void* base, const void* qualifier, const void* mode,
           void* status, void* buffer) {
  return Enter([&](Program& program) {
    program.Call(Intrinsic::kInfo, base, mode, status,
                 [&](Database& database, int number) {
                   return program.Info(database, qualifier, number, buffer);
                 });
  });
}

int dbcontrol(const void* base, const void* qualifier, const void* mode,
              void* status) {
  return Enter([&](Program& program) {
    program.Call(Intrinsic::kControl, base, mode, status,
                 [&](Database& database, int number) {
                   return database.Control(program.At(qualifier), number);
                 });
  });
}

int dbbegin(void* base, const void* text, const void* mode, void* status,
            const void* textlen) {
  return Enter([&](Program& program) {
    program.Transact(Intrinsic::kBegin, base, text, mode, status, textlen);
  });
}

int dbend(const void* base, const void* text, const void* mode, void* status,
          const void* textlen) {
  return Enter([&](Program& program) {
    program.Transact(Intrinsic::kEnd, base, text, mode, status, textlen);
  });
}

int dbmemo(const void* base, const void* text, const void* mode, void* status,
           const void* textlen) {
  return Enter([&](Program& program) {
    program.Transact(Intrinsic::kMemo, base, text, mode, status, textlen);
  });
}

int dbxbegin(void* base, const void* text, const void* mode, void* status,
             const void* textlen) {
  return Enter([&](Program& program) {
    program.Transact(Intrinsic::kXBegin, base, text, mode, status, textlen);
  });
}

int dbxend(const void* base, const void* text, const void* mode, void* status,
           const void* textlen) {
  return Enter([&](Program& program) {
    program.Transact(Intrinsic::kXEnd, base, text, mode, status, textlen);
  });
}

int dbxundo(const void* base, const void* text, const void* mode, void* status,
            const void* textlen) {
  return Enter([&](Program& program) {
    program.Transact(Intrinsic::kXUndo, base, text, mode, status, textlen);
  });
}

int dberror(const void* status, void* buffer, void* length) {
  return Enter(
      [&](Program& program) { program.Error(status, buffer, length); });
}

int dbcall(const void* status, void* buffer, void* length) {
  return Enter(
      [&](Program& program) { program.NameCall(status, buffer, length); });
}

int dbexplain(const void* status) {
  return Enter([&](Program& program) { program.Explain(status); });
}

int command(const void* image, void* error, void* parameter) {
  return Enter([&](Program& program) {
    program.Command(image, error, parameter, Program::Messages::kErrors);
  });
}

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names.
#define DSLINE_ALIAS(upper, lower) \
  extern "C" decltype(lower) upper __attribute__((alias(#lower)))
// NOLINTEND(bugprone-macro-parentheses)

DSLINE_ALIAS(DBOPEN, dbopen);
DSLINE_ALIAS(DBCLOSE, dbclose);
DSLINE_ALIAS(DBFIND, dbfind);
DSLINE_ALIAS(DBGET, dbget);
DSLINE_ALIAS(DBPUT, dbput);
DSLINE_ALIAS(DBUPDATE, dbupdate);
DSLINE_ALIAS(DBDELETE, dbdelete);
DSLINE_ALIAS(DBLOCK, dblock);
DSLINE_ALIAS(DBUNLOCK, dbunlock);
DSLINE_ALIAS(DBINFO, dbinfo);
DSLINE_ALIAS(DBCONTROL, dbcontrol);
DSLINE_ALIAS(DBBEGIN, dbbegin);
DSLINE_ALIAS(DBEND, dbend);
DSLINE_ALIAS(DBMEMO, dbmemo);
DSLINE_ALIAS(DBXBEGIN, dbxbegin);
DSLINE_ALIAS(DBXEND, dbxend);
DSLINE_ALIAS(DBXUNDO, dbxundo);
DSLINE_ALIAS(DBERROR, dberror);
DSLINE_ALIAS(DBCALL, dbcall);
DSLINE_ALIAS(DBEXPLAIN, dbexplain);
DSLINE_ALIAS(COMMAND, command);
