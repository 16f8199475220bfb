/* Windows 10's ProcessPrng, which cryptography needs and Wine 8 lacks. It goes only into the Wine
 * that tries the wheels, and into no wheel. */
#include <windows.h>

#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(BYTE *data, SIZE_T size)
{
    return RtlGenRandom(data, (ULONG)size);
}
