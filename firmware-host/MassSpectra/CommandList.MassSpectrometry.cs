using System.CommandLine;
using Nmr.Edge.Host.MassSpectra;

namespace Nmr.Edge.Host.Cli;

internal static partial class CommandList
{
    static partial void AddMassSpectrometry(Command root) => root.Add(MsCommand.Create());
}
