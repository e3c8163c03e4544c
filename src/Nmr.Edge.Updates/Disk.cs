using System.Runtime.InteropServices;
using System.Text;

namespace Nmr.Edge.Updates;

/// <summary>File operations that are on the card when they return. .NET can neither flush a folder nor rename a link over another.</summary>
internal static class Disk
{
    private const int NoSuchFile = 2;

    public static FileStream Create(string path, UnixFileMode mode)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = mode;
        }

        return new FileStream(path, options);
    }

    /// <summary>After a power cut the file has its old content or its new one.</summary>
    public static void Replace(string path, ReadOnlySpan<byte> content)
    {
        using (var file = File.Create(path + ".part"))
        {
            file.Write(content);
            file.Flush(flushToDisk: true);
        }

        Rename(path + ".part", path);
    }

    public static void Link(string path, string target)
    {
        File.Delete(path + ".part");
        File.CreateSymbolicLink(path + ".part", target);
        Rename(path + ".part", path);
    }

    /// <returns>False if there was nothing to rename. Of two processes that rename the same name, exactly one succeeds.</returns>
    public static bool Rename(string from, string to)
    {
        if (rename(Native(from), Native(to)) != 0)
        {
            return Marshal.GetLastPInvokeError() == NoSuchFile ? false : throw Failure(from);
        }

        FlushFolderOf(to);
        return true;
    }

    public static void Remove(string path)
    {
        if (Directory.Exists(Path.GetDirectoryName(path)))
        {
            File.Delete(path);
            FlushFolderOf(path);
        }
    }

    public static void FlushFolderOf(string path)
    {
        var folder = Path.GetDirectoryName(Path.GetFullPath(path)) ?? "/";
        var descriptor = open(Native(folder), flags: 0);
        if (descriptor < 0)
        {
            throw Failure(folder);
        }

        var failure = fsync(descriptor) == 0 ? null : Failure(folder);
        _ = close(descriptor);
        if (failure is not null)
        {
            throw failure;
        }
    }

    private static byte[] Native(string path) => Encoding.UTF8.GetBytes(path + '\0');

    private static IOException Failure(string path) => new($"{path}: {Marshal.GetLastPInvokeErrorMessage()}.");

    [DllImport("libc", SetLastError = true)]
    private static extern int rename(byte[] from, byte[] to);

    [DllImport("libc", SetLastError = true)]
    private static extern int open(byte[] path, int flags);

    [DllImport("libc", SetLastError = true)]
    private static extern int fsync(int descriptor);

    [DllImport("libc")]
    private static extern int close(int descriptor);
}
