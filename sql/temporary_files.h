#ifndef DSLINE_SQL_TEMPORARY_FILES_H_
#define DSLINE_SQL_TEMPORARY_FILES_H_

namespace dsline::sql {

// Returns the name of an SQLite file system (VFS) that has only temporary
// files. They are made in the directory of the thread's Budget, count against
// it, and have no names, so that not even a crash leaves one behind.
const char* TemporaryFileSystem();

}  // namespace dsline::sql

#endif  // DSLINE_SQL_TEMPORARY_FILES_H_
