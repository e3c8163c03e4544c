using System.CommandLine;
using Nmr.Edge.Host.Fitting;

namespace Nmr.Edge.Host.Cli;

internal static partial class CommandList
{
    static partial void AddRelaxometry(Command root) => root.Add(InversionCommand.Create());
}
