#ifndef DSLINE_IMAGE_H_
#define DSLINE_IMAGE_H_

/*
 * The TurboIMAGE intrinsics, as HP's manual defines them, through a dsline
 * gateway. docs/relinking.md has the settings and the differences.
 *
 * Every argument goes by reference. `mode` and `textlen` are 16-bit integers,
 * and `status` is ten of them. An argument that a mode does not use may be
 * NULL. Names end at a semicolon, a blank or a NUL.
 *
 * Each function returns 0, whatever its outcome, since COBOL makes that its
 * RETURN-CODE. Calls from several threads are made one at a time.
 */

#ifdef __cplusplus
extern "C" {
#endif

int dbopen(void* base, const void* password, const void* mode, void* status);
int dbclose(const void* base, const void* set, const void* mode, void* status);
int dbfind(const void* base, const void* set, const void* mode, void* status,
           const void* item, const void* argument);
int dbget(const void* base, const void* set, const void* mode, void* status,
          const void* list, void* buffer, const void* argument);
int dbput(const void* base, const void* set, const void* mode, void* status,
          const void* list, const void* buffer);
int dbupdate(const void* base, const void* set, const void* mode, void* status,
             const void* list, const void* buffer);
int dbdelete(const void* base, const void* set, const void* mode, void* status);
int dblock(const void* base, const void* qualifier, const void* mode,
           void* status);
int dbunlock(const void* base, const void* set, const void* mode, void* status);
int dbinfo(const void* base, const void* qualifier, const void* mode,
           void* status, void* buffer);
int dbcontrol(const void* base, const void* qualifier, const void* mode,
              void* status);

/* In the modes for several databases, `base` is HP's list of base IDs. */
int dbbegin(void* base, const void* text, const void* mode, void* status,
            const void* textlen);
int dbend(const void* base, const void* text, const void* mode, void* status,
          const void* textlen);
int dbmemo(const void* base, const void* text, const void* mode, void* status,
           const void* textlen);
int dbxbegin(void* base, const void* text, const void* mode, void* status,
             const void* textlen);
int dbxend(const void* base, const void* text, const void* mode, void* status,
           const void* textlen);
int dbxundo(const void* base, const void* text, const void* mode, void* status,
            const void* textlen);

/*
 * Writes the message for `status` to `buffer`: up to 72 bytes, without a NUL.
 * Sets `length`, a 16-bit integer, to the number of bytes.
 */
int dberror(const void* status, void* buffer, void* length);
/*
 * Like dberror, but writes the line of dbexplain's output that names the call.
 * HP never documented this intrinsic.
 */
int dbcall(const void* status, void* buffer, void* length);
/* Prints an explanation of `status` to standard output. */
int dbexplain(const void* status);

/*
 * Runs the MPE command in `image`, which ends with a carriage return. `error`
 * and `parameter` are 16-bit integers; `error` is set to 0 on success.
 */
int command(const void* image, void* error, void* parameter);

/* The same functions under upper-case names. */
int DBOPEN(void* base, const void* password, const void* mode, void* status);
int DBCLOSE(const void* base, const void* set, const void* mode, void* status);
int DBFIND(const void* base, const void* set, const void* mode, void* status,
           const void* item, const void* argument);
int DBGET(const void* base, const void* set, const void* mode, void* status,
          const void* list, void* buffer, const void* argument);
int DBPUT(const void* base, const void* set, const void* mode, void* status,
          const void* list, const void* buffer);
int DBUPDATE(const void* base, const void* set, const void* mode, void* status,
             const void* list, const void* buffer);
int DBDELETE(const void* base, const void* set, const void* mode, void* status);
int DBLOCK(const void* base, const void* qualifier, const void* mode,
           void* status);
int DBUNLOCK(const void* base, const void* set, const void* mode, void* status);
int DBINFO(const void* base, const void* qualifier, const void* mode,
           void* status, void* buffer);
int DBCONTROL(const void* base, const void* qualifier, const void* mode,
              void* status);
int DBBEGIN(void* base, const void* text, const void* mode, void* status,
            const void* textlen);
int DBEND(const void* base, const void* text, const void* mode, void* status,
          const void* textlen);
int DBMEMO(const void* base, const void* text, const void* mode, void* status,
           const void* textlen);
int DBXBEGIN(void* base, const void* text, const void* mode, void* status,
             const void* textlen);
int DBXEND(const void* base, const void* text, const void* mode, void* status,
           const void* textlen);
int DBXUNDO(const void* base, const void* text, const void* mode, void* status,
            const void* textlen);
int DBERROR(const void* status, void* buffer, void* length);
int DBCALL(const void* status, void* buffer, void* length);
int DBEXPLAIN(const void* status);
int COMMAND(const void* image, void* error, void* parameter);

#ifdef __cplusplus
}
#endif

#endif /* DSLINE_IMAGE_H_ */
