#ifndef DSLINE_CLI_CLIENT_DICTIONARY_TYPES_H_
#define DSLINE_CLI_CLIENT_DICTIONARY_TYPES_H_

// The relationship types that describe databases, as DictionarySession writes
// them.

namespace dsline::dictionary {

inline constexpr char kDatabaseSets[] = "IMAGE-DATABASE CONTAINS IMAGE-DATASET";
inline constexpr char kDatabaseItems[] = "IMAGE-DATABASE CONTAINS ELEMENT";
inline constexpr char kDatabaseClasses[] =
    "IMAGE-DATABASE CONTAINS IMAGE-CLASS";
inline constexpr char kSetRecords[] = "IMAGE-DATASET CONTAINS RECORD";
inline constexpr char kSetClasses[] = "IMAGE-DATASET CONTAINS IMAGE-CLASS";
inline constexpr char kSetKey[] = "IMAGE-DATASET KEY ELEMENT";
inline constexpr char kSetDevice[] = "IMAGE-DATASET USES DEVICE-CLASS";
inline constexpr char kRecordFields[] = "RECORD CONTAINS ELEMENT";
inline constexpr char kItemClasses[] = "ELEMENT CONTAINS IMAGE-CLASS";
// The entities are, in order: detail, search item, sort item, master, database.
inline constexpr char kChains[] =
    "IMAGE-DATASET CHAINS ELEMENT ELEMENT IMAGE-DATASET IMAGE-DATABASE";

inline constexpr char kAccountFiles[] = "MV-ACCOUNT CONTAINS MV-FILE";
inline constexpr char kFileFields[] = "MV-FILE CONTAINS ELEMENT";
inline constexpr char kFileAssociations[] = "MV-FILE CONTAINS MV-ASSOCIATION";
inline constexpr char kAssociationFields[] = "MV-ASSOCIATION CONTAINS ELEMENT";

}  // namespace dsline::dictionary

#endif  // DSLINE_CLI_CLIENT_DICTIONARY_TYPES_H_
