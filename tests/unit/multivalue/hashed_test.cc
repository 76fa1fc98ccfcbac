#include "backends/multivalue/formats/checked_file.h"
#include "common/files/files.h"
#include "common/status.h"
#include "tests/support/files.h"
#include "tests/support/hashed_files.h"
#include "tests/support/matchers.h"
#include "tests/support/property.h"

namespace dsline::multivalue {
namespace {

struct Layout {
  const char* groups;
  const char* overflow;
  std::function<HashedImage(const ItemMap&)> write;
};

Layout UniVerse(const UniVerseShape& shape) {
  return {
      shape.dynamic ? "F/DATA.30" : "F", "F/OVER.30",
      [shape](const ItemMap& items) { return WriteUniVerse(items, shape); }};
}

Layout UniData(bool dynamic) {
  return {
      dynamic ? "F/dat001" : "F", "F/over001",
      [dynamic](const ItemMap& items) { return WriteUniData(items, dynamic); }};
}

Layout Qm(int version) {
  return {version == 1 ? "F/%0" : "F/~0", version == 1 ? "F/%1" : "F/~1",
          [version](const ItemMap& items) { return WriteQm(items, version); }};
}

std::vector<Layout> AllLayouts() {
  std::vector<Layout> layouts = {UniData(false), UniData(true), Qm(0), Qm(1),
                                 Qm(2)};
  for (int choice = 0; choice < 16; ++choice) {
    layouts.push_back(UniVerse({.word_size = (choice & 1) != 0 ? 8U : 4U,
                                .big_endian = (choice & 2) != 0,
                                .dynamic = (choice & 4) != 0,
                                .separation = (choice & 8) != 0 ? 4U : 1U}));
  }
  return layouts;
}

// They overflow their groups, and leave padding both short and long.
ItemMap Sample(size_t longest = 5000) {
  ItemMap items = {{"A", Marks("one^2]3")},
                   {"EMPTY", ""},
                   {"LONG", std::string(longest, 'l')}};
  for (int i = 0; i < 16; ++i)
    items[absl::StrCat("K", i)] = std::string(200 + 13 * i, 'k');
  return items;
}

class HashedTest : public ::testing::Test {
 protected:
  absl::StatusOr<ItemMap> ReadPath(const std::filesystem::path& path) {
    notices_.clear();
    const auto notice = [&](absl::string_view text) {
      notices_.emplace_back(text);
    };
    ASSIGN_OR_RETURN(CheckedFile file,
                     CheckedFile::Read({.name = "F", .data = path}, notice));
    ItemMap items;
    RETURN_IF_ERROR(file.ForEachItem(
        Level::kData, [&](absl::string_view id, absl::string_view body) {
          items.emplace(id, body);
          return absl::OkStatus();
        }));
    return items;
  }

  absl::StatusOr<ItemMap> Read(const Layout& layout, const HashedImage& image) {
    const ScratchDirectory scratch;
    scratch.Write(layout.groups, image.groups);
    if (!image.overflow.empty()) scratch.Write(layout.overflow, image.overflow);
    return ReadPath(scratch.path() / "F");
  }

  absl::StatusOr<ItemMap> ReadChanged(const Layout& layout, size_t offset,
                                      size_t size, size_t number,
                                      const ItemMap& items = Sample()) {
    HashedImage image = layout.write(items);
    SetNumber(image.groups, offset, size, number);
    return Read(layout, image);
  }

  std::vector<std::string> notices_;
};

TEST_F(HashedTest, EveryLayoutGivesEveryItem) {
  for (int index = 0; const Layout& layout : AllLayouts()) {
    SCOPED_TRACE(index++);
    for (const ItemMap& items : {Sample(), ItemMap()})
      EXPECT_EQ(Read(layout, layout.write(items)),
                absl::StatusOr<ItemMap>(items));
  }
}

TEST_F(HashedTest, ItemsOfAnySizeComeBack) {
  const std::vector<Layout> layouts = AllLayouts();
  ForAll([&]() -> std::string {
    const Layout& layout =
        layouts[Between(0, static_cast<int>(layouts.size()) - 1)];
    ItemMap items;
    for (int i = Between(0, 12); i > 0; --i)
      items[absl::StrCat(i)] = std::string(Between(0, 2500), 'x') + AnyBytes(3);
    const absl::StatusOr<ItemMap> read = Read(layout, layout.write(items));
    return read.ok() && *read == items ? ""
                                       : "differs: " + read.status().ToString();
  });
}

TEST_F(HashedTest, ALayoutWithoutARealSampleIsCalledUntried) {
  for (const UniVerseShape shape :
       {UniVerseShape{.big_endian = true}, {.dynamic = true}}) {
    ASSERT_OK(Read(UniVerse(shape), WriteUniVerse(Sample(), shape)));
    EXPECT_THAT(notices_, ElementsAre(HasSubstr("untried")));
  }
  ASSERT_OK(Read(UniVerse({}), WriteUniVerse(Sample(), {})));
  EXPECT_THAT(notices_, IsEmpty());
}

TEST_F(HashedTest, AFileThatIsCutShortIsRefused) {
  for (const Layout& layout : AllLayouts()) {
    for (const size_t cut : {1, 512, 2048}) {
      HashedImage image = layout.write(Sample());
      std::string& last =
          image.overflow.empty() ? image.groups : image.overflow;
      last.resize(last.size() - cut);
      EXPECT_THAT(Read(layout, image), IsInvalid("copy it again"))
          << layout.groups << cut;
    }
  }
}

TEST_F(HashedTest, AUniVerseFileThatFailsAProofIsRefused) {
  const Layout plain = UniVerse({});
  const ItemMap small = {{"A", "aa"}, {"B", "bb"}, {"C", "cc"}};
  // A link that skips C, and one that ends the group before it.
  EXPECT_THAT(ReadChanged(plain, 1024, 4, 1056, small),
              IsInvalid("links of the block"));
  EXPECT_THAT(ReadChanged(plain, 1024, 4, 0, small),
              IsInvalid("links of the block"));
  EXPECT_THAT(ReadChanged(plain, 1056, 4, 1024, small),
              IsInvalid("two links lead to byte 1024"));
  EXPECT_THAT(ReadChanged(plain, 1034, 2, 0xC410, small),
              IsInvalid("unknown flags c410"));
  EXPECT_THAT(ReadChanged(plain, 1037, 1, 'x', small),
              IsInvalid("holds no item"));
  EXPECT_THAT(ReadChanged(plain, 1052, 1, 'A', small),
              IsInvalid("\"A\" is there twice"));
  EXPECT_THAT(ReadChanged(plain, 4, 4, 25),
              IsInvalid("type 25 cannot be read; on the host"));
  EXPECT_THAT(ReadChanged(plain, 12, 4, 1),
              IsInvalid("no group leads to the items"));
  EXPECT_THAT(ReadChanged(plain, 1040, 4, 99, {{"A", std::string(2000, 'a')}}),
              IsInvalid("has 4 of its 99 buffers"));
  EXPECT_THAT(ReadChanged(UniVerse({.word_size = 8, .dynamic = true}), 0x40, 8,
                          4, small),
              IsInvalid("header counts 4 bytes of items"));
}

TEST_F(HashedTest, AnItemOutsideItsGroupShowsDamage) {
  // Dealt in turn, these lie where type 18 hashes them.
  ItemMap items;
  for (int id = 10; id < 40; ++id) items[absl::StrCat(id)] = "x";
  HashedImage image = WriteUniVerse(items, {});
  SetNumber(image.groups, 4, 4, 18);
  ASSERT_OK(Read(UniVerse({}), image));
  image.groups.replace(1036, 2, "99");
  EXPECT_THAT(Read(UniVerse({}), image),
              IsInvalid("\"99\" is not in the group"));
}

TEST_F(HashedTest, AUniDataOrQmFileThatFailsAProofIsRefused) {
  const ItemMap small = {{"A", "aa"}, {"B", "bb"}, {"C", "cc"}, {"D", "dd"}};
  EXPECT_THAT(ReadChanged(UniData(false), 1024 + 20, 2, 1, small),
              IsInvalid("more or less than it counts"));
  EXPECT_THAT(ReadChanged(UniData(false), 1024 + 36, 4, 2, small),
              IsInvalid("item \"A\" is broken"));
  EXPECT_THAT(ReadChanged(UniData(false), 0, 4, 2, small),
              IsInvalid("more groups than its modulo"));
  EXPECT_THAT(ReadChanged(UniData(false), 1024 + 20, 2, 99, small),
              IsInvalid("more keys than its block holds"));
  EXPECT_THAT(ReadChanged(Qm(2), 2048, 4, 0), IsInvalid("its header counts"));
  EXPECT_THAT(ReadChanged(Qm(2), 2048 + 4, 2, 20, small),
              IsInvalid("its header counts"));
  EXPECT_THAT(ReadChanged(Qm(2), 2048 + 8, 2, 24, small),
              IsInvalid("do not fit"));
}

TEST_F(HashedTest, AMissingOrFurtherPartIsNamed) {
  const ScratchDirectory scratch;
  const HashedImage image = WriteUniData(Sample(), /*dynamic=*/true);
  scratch.Write("F/over001", image.overflow);
  EXPECT_THAT(ReadPath(scratch.path() / "F"),
              IsInvalid("F/dat001: is missing"));
  scratch.Write("F/dat001", image.groups);
  scratch.Write("F/dat002", "");
  EXPECT_THAT(ReadPath(scratch.path() / "F"), IsInvalid("such as dat002"));
}

TEST_F(HashedTest, DamageAnywhereGivesItemsOrAnError) {
  const std::vector<Layout> layouts = AllLayouts();
  ForAll([&] {
    const Layout& layout =
        layouts[Between(0, static_cast<int>(layouts.size()) - 1)];
    HashedImage image = layout.write(Sample());
    const int start =
        512 * Between(0, static_cast<int>(image.groups.size() / 512) - 1);
    SetNumber(image.groups, start + Between(0, 63), 1, Between(0, 255));
    const absl::Status status = Read(layout, image).status();
    return status.ok() || absl::IsInvalidArgument(status) ? ""
                                                          : status.ToString();
  });
}

// Files of Rocket Software's accounts, which are kept beside the checkout.
TEST_F(HashedTest, RealFilesGiveTheirKnownItems) {
  const std::filesystem::path real = "../shared/data/hashed";
  if (!IsDirectory(real)) GTEST_SKIP() << "there is no " << real;
  for (const auto& [name, count] :
       std::map<std::string, size_t>{{"universe/VOC", 806},
                                     {"universe/D_VOC", 19},
                                     {"universe/STATES_MAPS", 54},
                                     {"universe/D_STATES_MAPS", 15},
                                     {"universe/AE_COMS", 2},
                                     {"universe/D_AE_COMS", 1},
                                     {"universe/TECHDAYCLASSES", 6},
                                     {"universe/D_TECHDAYCLASSES", 1},
                                     {"unidata/VOC", 598},
                                     {"unidata/D_VOC", 59},
                                     {"unidata/STATES", 51},
                                     {"unidata/D_STATES", 15},
                                     {"unidata/STATES_MAPS", 54},
                                     {"unidata/D_STATES_MAPS", 18},
                                     {"unidata/UD_SQLTABLES", 10},
                                     {"unidata/D_UD_SQLTABLES", 37}}) {
    const absl::StatusOr<ItemMap> items = ReadPath(real / name);
    ASSERT_OK(items);
    EXPECT_EQ(items->size(), count) << name;
  }
  EXPECT_TRUE(*ReadPath(real / "universe/STATES_MAPS") ==
              *ReadPath(real / "unidata/STATES_MAPS"));
}

}  // namespace
}  // namespace dsline::multivalue
