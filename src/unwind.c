/* R leaves a call by a long jump on an error or an interrupt. Rust has no setjmp,
   so the jump is held here while Rust frees its memory, and resumed afterwards. */

#include <setjmp.h>

#include <Rinternals.h>

static SEXP held_jump = NULL;

static void hold(void *landing, Rboolean jumping) {
    if (jumping) longjmp(*(jmp_buf *) landing, 1);
}

/* Returns 1 if call(data) came back, and 0 if a jump out of it is being held. */
int call_holding_jumps(SEXP (*call)(void *), void *data) {
    jmp_buf landing;
    if (held_jump == NULL) {
        SEXP token = PROTECT(R_MakeUnwindCont());
        R_PreserveObject(token);
        UNPROTECT(1);
        held_jump = token;
    }
    if (setjmp(landing)) return 0;
    R_UnwindProtect(call, data, hold, &landing, held_jump);
    return 1;
}

void resume_held_jump(void) {
    R_ContinueUnwind(held_jump);
}
