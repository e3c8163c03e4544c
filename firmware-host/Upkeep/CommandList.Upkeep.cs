using System.CommandLine;
using Nmr.Edge.Host.Updating;
using Nmr.Edge.Host.Upkeep;

namespace Nmr.Edge.Host.Cli;

internal static partial class CommandList
{
    static partial void AddUpkeep(Command root)
    {
        root.Add(UpdateCommand.Create());
        root.Add(BackupCommands.Backup());
        root.Add(BackupCommands.Restore());
    }
}
