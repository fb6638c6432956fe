/* longjmp throws an exception with this tag, which Zig's C library leaves undefined. */
__asm__(".globl __c_longjmp\n.tagtype __c_longjmp i32\n__c_longjmp:");
