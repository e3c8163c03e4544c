using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;

namespace Nmr.Edge.Cli.Analyst.Spectra;

/// <summary>Turns an argument into the files and experiment folders that it stands for.</summary>
internal static class SpectrumPaths
{
    /// <exception cref="InputException">A folder or glob holds nothing.</exception>
    public static IEnumerable<string> Expand(string argument)
    {
        if (!Directory.Exists(argument))
        {
            return InputPaths.Expand(argument);
        }

        return SpectrumFiles.DataFileOf(argument) is not null
            ? [argument]
            : [.. InputPaths.Expand(argument).Select(file => ExperimentOf(file, argument) ?? file).Distinct()];
    }

    /// <summary>The outermost experiment below the root that the file belongs to. All its files stand for the one measurement.</summary>
    private static string? ExperimentOf(string file, string root)
    {
        string? experiment = null;
        for (var folder = Path.GetDirectoryName(file); folder?.Length > root.Length; folder = Path.GetDirectoryName(folder))
        {
            experiment = SpectrumFiles.DataFileOf(folder) is null ? experiment : folder;
        }

        return experiment;
    }
}
