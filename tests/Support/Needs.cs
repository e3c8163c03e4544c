namespace Nmr.Edge.Testing;

/// <summary>What a test needs from outside the SDK. Where it is missing the test is skipped or, when CI=true, fails.</summary>
public static class Needs
{
    /// <summary>The path of a real instrument's file, which may not be copied into the project.</summary>
    public static string RealFile(string name)
    {
        var folder = Environment.GetEnvironmentVariable("NMR_EDGE_REAL_DATA") ?? "../shared/data/real";
        var path = Path.GetFullPath(Path.Combine(Repository.Root, folder, "relaxometry", name));
        Require(File.Exists(path), $"{path} is missing. Set NMR_EDGE_REAL_DATA to the folder of real instruments' files.");
        return path;
    }

    public static string Program(string name)
    {
        string[] folders = [.. (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator), "/usr/sbin"];
        var path = folders.Select(folder => Path.Join(folder, name)).FirstOrDefault(File.Exists);
        Require(path is not null, $"{name} is not installed.");
        return path ?? name;
    }

    /// <summary>Starts one of the scripts in tests/Scripts, which need the packages of package.json.</summary>
    public static ChildProcess Script(string name, params string[] arguments)
    {
        Require(Directory.Exists(Path.Join(Repository.Root, "node_modules")), "The npm packages are not installed. Run `npm ci`.");
        return new ChildProcess(Program("node"), [Path.Join(Repository.Root, "tests", "Scripts", name), .. arguments]);
    }

    public static void Linux() => Require(OperatingSystem.IsLinux(), "This needs Linux.");

    public static void Require(bool present, string reason)
    {
        Assert.False(!present && Environment.GetEnvironmentVariable("CI") == "true", reason);
        Assert.SkipUnless(present, reason);
    }
}
