#include "backends/multivalue/procedures/sandbox.h"

#include <dirent.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <lua.hpp>

#include "absl/strings/numbers.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "common/secrets.h"
#include "common/status.h"
#include "common/text/text.h"
#include "store/codec.h"

namespace dsline::multivalue {
namespace {

constexpr absl::string_view kPrelude =
#include "prelude.inc"
    ;

// What exists only in the sandbox's process. A Lua error leaves C++ frames
// without unwinding them, which leaks nothing that outlasts the process.
struct Child {
  static Child& Of(lua_State* lua) {
    void* child = nullptr;
    lua_getallocf(lua, &child);
    return *static_cast<Child*>(child);
  }

  [[noreturn]] void Exit(const Words& last_words) {
    SendWords(channel, last_words, {}).IgnoreError();
    _exit(0);
  }

  // The gateway stops this process if its budget cannot cover `bytes`.
  void DrawMemory(size_t bytes) {
    if (bytes <= drawn) return;
    drawn = std::min(limit, std::max(bytes, 2 * drawn));
    if (!SendWords(channel, {"memory", absl::StrCat(drawn)}, {}).ok() ||
        !ReceiveWords(channel, {}).ok())
      _exit(1);
  }

  Socket channel;
  Dialect dialect;
  size_t limit;
  lua_Integer seed;
  size_t used = 0;
  size_t drawn = LuaSandbox::kFirstMemory;
};

void* Allocate(void* context, void* block, size_t old_size, size_t size) {
  Child& child = *static_cast<Child*>(context);
  const size_t others = child.used - (block == nullptr ? 0 : old_size);
  if (size > child.limit - others) return nullptr;
  child.used = others + size;
  child.DrawMemory(child.used);
  if (size != 0) return realloc(block, size);
  free(block);
  return nullptr;
}

absl::string_view TextAt(lua_State* lua, int index) {
  size_t size = 0;
  const char* text = luaL_checklstring(lua, index, &size);
  return {text, size};
}

int Push(lua_State* lua, absl::string_view text) {
  lua_pushlstring(lua, text.data(), text.size());
  return 1;
}

// The positions from argument 2 up to `last`.
Address AddressAt(lua_State* lua, int last) {
  constexpr lua_Integer kFurthest = 1'000'000;
  if (last < 2 || last > 4)
    luaL_error(lua, "give an attribute, and perhaps a value and a subvalue");
  Address address{};
  for (int index = 2; index <= last; ++index) {
    const lua_Integer position = luaL_checkinteger(lua, index);
    luaL_argcheck(
        lua,
        position >= -1 && position <= kFurthest && (position != 0 || index > 2),
        index, "position out of range");
    address[index - 2] = static_cast<int>(position);
  }
  return address;
}

template <decltype(Replace)* kPut>
int PutElement(lua_State* lua) {
  const int last = lua_gettop(lua);
  return Push(
      lua, kPut(TextAt(lua, 1), AddressAt(lua, last - 1), TextAt(lua, last)));
}

template <decltype(Oconv)* kConvert>
int Convert(lua_State* lua) {
  const Converted converted =
      kConvert(TextAt(lua, 2), TextAt(lua, 1), Child::Of(lua).dialect);
  Push(lua, converted.text);
  lua_pushinteger(lua, static_cast<int>(converted.status));
  return 2;
}

// Sends its arguments to the gateway, and returns the answer.
int Ask(lua_State* lua) {
  Words request;
  for (int index = 1; index <= lua_gettop(lua); ++index)
    request.emplace_back(TextAt(lua, index));
  Socket& channel = Child::Of(lua).channel;
  if (!SendWords(channel, request, {}).ok()) _exit(1);
  const absl::StatusOr<Words> answer = ReceiveWords(channel, {});
  if (!answer.ok()) _exit(1);
  luaL_checkstack(lua, static_cast<int>(answer->size()), nullptr);
  for (const std::string& word : *answer) Push(lua, word);
  return static_cast<int>(answer->size());
}

constexpr luaL_Reg kFunctions[] = {
    {"ask", Ask},
    {"EXTRACT",
     [](lua_State* lua) {
       return Push(lua,
                   Extract(TextAt(lua, 1), AddressAt(lua, lua_gettop(lua))));
     }},
    {"DELETE",
     [](lua_State* lua) {
       return Push(lua,
                   Remove(TextAt(lua, 1), AddressAt(lua, lua_gettop(lua))));
     }},
    {"REPLACE", PutElement<Replace>},
    {"INSERT", PutElement<Insert>},
    {"OCONV", Convert<Oconv>},
    {"ICONV", Convert<Iconv>},
    {nullptr, nullptr}};

// The libraries that reach nothing outside. The prelude narrows the first.
constexpr luaL_Reg kLibraries[] = {{LUA_GNAME, luaopen_base},
                                   {LUA_STRLIBNAME, luaopen_string},
                                   {LUA_TABLIBNAME, luaopen_table},
                                   {LUA_MATHLIBNAME, luaopen_math},
                                   {LUA_UTF8LIBNAME, luaopen_utf8}};

void CloseAllBut(int kept) {
  if ((kept == 0 || close_range(0, kept - 1, 0) == 0) &&
      close_range(kept + 1, ~0U, 0) == 0)
    return;
  // Older kernels lack that call, and some containers forbid it.
  if (DIR* const listing = opendir("/proc/self/fd")) {
    while (const dirent* entry = readdir(listing)) {
      int descriptor = 0;
      if (absl::SimpleAtoi(entry->d_name, &descriptor) && descriptor != kept &&
          descriptor != dirfd(listing))
        close(descriptor);
    }
    closedir(listing);
    return;
  }
  for (int descriptor = 0, end = getdtablesize(); descriptor < end;
       ++descriptor) {
    if (descriptor != kept) close(descriptor);
  }
}

void Confine(int channel, absl::Duration time) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  CloseAllBut(channel);
  const auto limit = [](auto resource, rlim_t max) {
    const rlimit both{max, max};
    if (setrlimit(resource, &both) != 0) _exit(1);
  };
  for (const auto resource : {RLIMIT_NPROC, RLIMIT_FSIZE, RLIMIT_CORE})
    limit(resource, 0);
  limit(RLIMIT_CPU, absl::ToInt64Seconds(time) + 2);
}

// Another thread may have held any lock at the fork, so this uses none but
// malloc's, which the C library resets.
[[noreturn]] void RunChild(Child child, const Words& arguments,
                           absl::Duration time) {
  Confine(child.channel.descriptor(), time);
  lua_State* lua = lua_newstate(Allocate, &child);
  if (lua == nullptr) _exit(1);
  lua_atpanic(lua, [](lua_State*) -> int { _exit(1); });
  for (const luaL_Reg& library : kLibraries)
    luaL_requiref(lua, library.name, library.func, 1);
  // Lua's own seed is the time and an address, which forked processes share.
  lua_getglobal(lua, LUA_MATHLIBNAME);
  lua_getfield(lua, -1, "randomseed");
  lua_pushinteger(lua, child.seed);
  lua_call(lua, 1, 0);
  luaL_loadbuffer(lua, kPrelude.data(), kPrelude.size(), "=prelude");
  lua_newtable(lua);
  luaL_setfuncs(lua, kFunctions, 0);
  for (const std::string& word : arguments) Push(lua, word);
  lua_pcall(lua, static_cast<int>(arguments.size()) + 1, 0, 0);
  const char* error = lua_tostring(lua, -1);
  child.Exit(
      {"done", "0", error != nullptr ? error : "the procedure failed", ""});
}

}  // namespace

absl::StatusOr<std::unique_ptr<LuaSandbox>> LuaSandbox::Start(
    const Words& arguments, Dialect dialect, const ProcedureLimits& limits) {
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
    return ResourceExhausted(
        "the gateway has no descriptors left for a procedure");
  }
  Socket ours(ends[0]);
  Socket theirs(ends[1]);
  const auto seed = static_cast<lua_Integer>(
      store::Decoder(RandomBytes(sizeof(uint64_t))).Number<uint64_t>());
  const pid_t process = fork();
  if (process == 0)
    RunChild({std::move(theirs), dialect, limits.memory, seed}, arguments,
             limits.time);
  if (process < 0)
    return ResourceExhausted(
        "the gateway cannot start a process for a procedure");
  return std::unique_ptr<LuaSandbox>(new LuaSandbox(process, std::move(ours)));
}

LuaSandbox::~LuaSandbox() {
  kill(process_, SIGKILL);
  while (waitpid(process_, nullptr, 0) < 0 && errno == EINTR) {
  }
}

absl::Status CheckSyntax(const std::string& name, absl::string_view source) {
  const std::unique_ptr<lua_State, decltype(&lua_close)> lua(luaL_newstate(),
                                                             lua_close);
  if (luaL_loadbufferx(lua.get(), source.data(), source.size(),
                       ("=" + name).c_str(), "t") == LUA_OK) {
    return absl::OkStatus();
  }
  return InvalidArgument(Printable(lua_tostring(lua.get(), -1)));
}

}  // namespace dsline::multivalue
