using System.CommandLine;
using Nmr.Edge.Host.Spectra;

namespace Nmr.Edge.Host.Cli;

internal static partial class CommandList
{
    static partial void AddSpectroscopy(Command root)
    {
        root.Add(SpectrumCommand.Create());
        root.Add(DenoiseCommand.Create());
        root.Add(ConvertCommand.Create());
    }
}
