using System.CommandLine;
using Nmr.Edge.Cli.Shell;

namespace Nmr.Edge.Cli.Engineer.Upkeep;

/// <summary><c>nmr-edge backup</c> and <c>nmr-edge restore</c></summary>
internal static class BackupCommands
{
    private static readonly Setting LastSeq = new(
        "last-seq",
        "N",
        "The highest seq that your consumers have seen, when restoring to a new card."
    );

    public static Command Backup()
    {
        var file = new Argument<string>("FILE") { Description = "The zip file to write." };
        return Commands.Create(
            "backup",
            "Copy the journal, methods, calibrations and models into one file, also while the service runs.",
            "/mnt/line-1.zip --data /var/lib/nmr-edge",
            [Installation.Data, Installation.Config]
        ).With(file).Runs(flags =>
        {
            var path = flags.GetRequiredValue(file);
            var last = Station.Storage.Backup.Write(Installation.DataFolderOf(Installation.TolerantValuesOf(flags)), path);
            flags.Print(new BackupLine(path, last), EngineerJson.Default.BackupLine, $"{path} holds the journal up to seq {last}.");
            return ExitStatus.Done;
        });
    }

    public static Command Restore()
    {
        var file = new Argument<string>("FILE") { Description = "A file that `backup` wrote." };
        return Commands.Create(
            "restore",
            "Put a backup into the data folder, with the service stopped. What it replaces is set aside, and later results are kept.",
            "/mnt/line-1.zip --data /var/lib/nmr-edge",
            [Installation.Data, Installation.Config, LastSeq]
        ).With(file).Runs(flags =>
        {
            var (next, aside) = Station.Storage.Backup.Restore(
                flags.GetRequiredValue(file),
                Installation.DataFolderOf(Installation.TolerantValuesOf(flags)),
                SettingValues.OfFlags(flags).Count(LastSeq, least: 0) ?? 0
            );
            var text = $"Restored. The next result has seq {next}. Whatever was replaced is in {aside}.";
            flags.Print(new RestoreLine(next, aside), EngineerJson.Default.RestoreLine, text);
            return ExitStatus.Done;
        });
    }
}
