#ifndef DSLINE_MPE_H_
#define DSLINE_MPE_H_

/*
 * The MPE intrinsics that programs commonly call beside TurboIMAGE's.
 * docs/cobol.md describes them.
 *
 * A pointer is an argument by reference, and NULL omits an optional one. The
 * comments say which are halfwords (h) and words (w); they are in the program's
 * byte order, as those of dsline/image.h are. A call that fails, and has no way
 * to say so, aborts the program.
 */

#ifdef __cplusplus
extern "C" {
#endif

/* Of the last intrinsic: -1 for CCL, 0 for CCE and 1 for CCG. */
int dsline_condition_code(void);

int WHO(void* mode /* h */, void* capability /* w */, void* attributes /* w */,
        void* user, void* group, void* account, void* home_group,
        void* terminal /* h */);
int GETINFO(void* text, void* length /* h */, void* parm /* h */);
int PAUSE(const void* seconds /* an IEEE real of 32 bits */);
int QUIT(int number);
int QUITPROG(int number);
int TERMINATE(void);

/* COMMAND is in dsline/image.h. */
int HPCICOMMAND(const void* text, void* error /* h */, void* detail /* h */,
                int level);

/* An item number of 0 omits its item. `status` is a word. */
int HPCIGETVAR(const void* name, void* status, int number1, void* item1,
               int number2, void* item2, int number3, void* item3, int number4,
               void* item4, int number5, void* item5, int number6, void* item6);
int HPCIPUTVAR(const void* name, void* status, int number1, const void* item1,
               int number2, const void* item2, int number3, const void* item3);
int HPCIDELETEVAR(const void* name, void* status);
int FINDJCW(const void* name, void* value /* h */, void* outcome /* h */);
int PUTJCW(const void* name, const void* value /* h */, void* outcome /* h */);
int GETJCW(void);
int SETJCW(int value);

int CALENDAR(void);
int CLOCK(void);
int DATELINE(void* text);
int FMTCALENDAR(int calendar, void* text);
int FMTCLOCK(int clock, void* text);
int FMTDATE(int calendar, int clock, void* text);

int ASCII(int number, int base, void* text);
int DASCII(int number, int base, void* text);
int BINARY(const void* text, int length);
int DBINARY(const void* text, int length);
int HPFPCONVERT(const void* source, void* destination, int source_format,
                int destination_format, void* status /* w */,
                void* exceptions /* h */, int rounding);

/* The rest are for the programs that `dsline cobol translate` writes. */

/* The address of `item`, which must fit 31 bits. */
int dsline_address(const void* item);
/*
 * Writes the path of the file that `name` stands for, filled with blanks.
 * Returns 1 for $STDLIST, whose path is that of the null device.
 */
int dsline_file_name(const char* name, int name_size, char* path,
                     int path_size);
/*
 * Reads a value for ACCEPT FREE into `buffer`, filled with blanks: text of up
 * to `longest` characters, or if that is 0 a number. Returns 1, or 0 for bad
 * input. With `retry`, it asks again instead.
 */
int dsline_accept_free(char* buffer, int buffer_size, int longest,
                       int whole_digits, int decimals, int is_signed,
                       int retry);

#ifdef __cplusplus
}
#endif

#endif /* DSLINE_MPE_H_ */
