using System.Diagnostics;

namespace Nmr.Edge.Cli.Shell;

internal static class ThisProgram
{
    /// <summary>How to run this same program with these words.</summary>
    public static ProcessStartInfo With(string[] words)
    {
        var program = Environment.ProcessPath ?? "nmr-edge";
        string[] command =
            Path.GetFileNameWithoutExtension(program) == "dotnet"
                ? [program, Path.Join(AppContext.BaseDirectory, "nmr-edge.dll"), .. words]
                : [.. Emulator(), program, .. words];
        return new(command[0], command[1..]);
    }

    /// <summary>Under <c>qemu-aarch64 nmr-edge</c> the kernel cannot execute this program, so its children need the same words before them.</summary>
    /// <remarks>qemu disguises /proc/self, but not /proc/thread-self.</remarks>
    private static string[] Emulator()
    {
        const string Real = "/proc/thread-self/cmdline";
        var (words, own) = (File.Exists(Real) ? File.ReadAllText(Real).Split('\0')[..^1] : [], Environment.GetCommandLineArgs().Length);
        return words.Length > own && Path.GetFileName(words[0]) is "qemu-aarch64" or "qemu-aarch64-static" ? words[..^own] : [];
    }
}
