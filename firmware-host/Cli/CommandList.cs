using System.CommandLine;

namespace Nmr.Edge.Host.Cli;

/// <summary>The analysis commands of each field.</summary>
internal static partial class CommandList
{
    public static void AddTo(Command root)
    {
        AddRelaxometry(root);
        AddSpectroscopy(root);
        AddMetrology(root);
        AddMassSpectrometry(root);
        AddUpkeep(root);
    }

    static partial void AddRelaxometry(Command root);

    static partial void AddSpectroscopy(Command root);

    static partial void AddMetrology(Command root);

    static partial void AddMassSpectrometry(Command root);

    static partial void AddUpkeep(Command root);
}
