/* Runs the Lua script that its first argument names. WASI has no processes and no temporary files. */
#include <stdio.h>

#include "lauxlib.h"
#include "lualib.h"

FILE *tmpfile(void) { return NULL; }
char *tmpnam(char *name) { return NULL; }
int system(const char *command) { return -1; }

int main(int count, char **arguments) {
    lua_State *lua = luaL_newstate();
    luaL_openlibs(lua);
    if (count > 1 && luaL_dofile(lua, arguments[1]) == LUA_OK) return 0;
    fprintf(stderr, "%s\n", count > 1 ? lua_tostring(lua, -1) : "no script is named");
    return 1;
}
