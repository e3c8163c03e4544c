namespace Nmr.Edge.Updates.Tests;

public sealed class LauncherTests : IDisposable
{
    private readonly Site _site = new();

    public void Dispose() => _site.Dispose();

    [Fact]
    public async Task Updates_take_turns_in_the_slots_and_rollbacks_go_back_to_the_package()
    {
        Assert.Equal(["1.0.0"], await _site.Boot());
        await _site.Upgrade("1.1.0");
        await _site.Upgrade("1.2.0");
        Assert.True(_site.Slots.Status() is { Current: ("b", "1.2.0"), Previous: ("a", "1.1.0"), Staged: null, Failed: null });

        _site.Slots.RollBack();
        Assert.Equal(["1.1.0"], await _site.Boot());
        _site.Slots.RollBack();
        Assert.Equal(["1.0.0"], await _site.Boot());
        Assert.Contains("nothing to roll back to", Assert.Throws<UpdateException>(_site.Slots.RollBack).Message);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public async Task After_a_power_cut_at_any_step_a_whole_version_starts_and_the_update_can_be_repeated(int earlier)
    {
        await _site.Boot();
        for (var minor = 1; minor <= earlier; minor++)
        {
            await _site.Upgrade($"1.{minor}.0");
        }

        var (old, bundle, cancellation) = ($"1.{earlier}.0", _site.Pack("2.0.0"), TestContext.Current.CancellationToken);
        List<string> cuts = [];
        var slots = _site.SlotsIn(_site.Slots.Folder, () => cuts.Add(_site.Snapshot()));
        var staged = await new Installer(slots).InstallAsync(bundle, cancellation);
        slots.Step(() => Disk.Rename(slots["staged"], slots["trying"]));
        slots.Confirm(staged.Slot);
        slots.RollBack();

        List<string> started = [];
        foreach (var cut in cuts)
        {
            started.Add(Assert.Single(await _site.Boot(cut)));
            if (_site.SlotsIn(cut).Status().Previous is { } previous)
            {
                _site.SlotsIn(cut).RollBack();
                Assert.Equal([previous.Version], await _site.Boot(cut));
            }

            await new Installer(_site.SlotsIn(cut)) { AllowDowngrade = true }.InstallAsync(bundle, cancellation);
            Assert.Equal(["2.0.0"], await _site.Boot(cut));
        }

        // The old one until it is staged, then the new; the old if its trial is cut; the new once confirmed; the old after the rollback.
        Assert.Equal([old, "2.0.0", old, "2.0.0", old], started.Where((version, i) => i == 0 || version != started[i - 1]));
        Assert.InRange(cuts.Count, 17, 30);
    }

    [Theory]
    [InlineData("kill -SEGV $$", "status 139")]
    [InlineData("exit 0", "status 0")]
    [InlineData("exit 75", "status 75")]
    [InlineData("#!/no/such/loader", "status 127")]
    [InlineData("exec sleep 60", "within 1 s")]
    [InlineData("trap '' TERM; exec sleep 60", "within 1 s")]
    public async Task A_version_that_crashes_hangs_or_cannot_start_is_rolled_back_and_not_tried_again(string behaviour, string reason)
    {
        await _site.Upgrade("1.1.0");
        await _site.Install(_site.Pack("1.2.0", behaviour));

        Assert.Equal("1.1.0", (await _site.Boot(patience: behaviour.Contains("sleep") ? 1 : 100))[^1]);

        Assert.Equal(["1.1.0"], await _site.Boot());
        Assert.True(_site.Slots.Status() is { Current.Version: "1.1.0", Failed.Version: "1.2.0", Previous.Version: "1.0.0" });
        Assert.Contains(reason, _site.Slots.Status().Failure);
    }

    [Fact]
    public async Task A_version_that_keeps_crashing_after_its_trial_is_given_up()
    {
        await _site.Upgrade("1.1.0");
        await _site.Install(_site.Pack("1.2.0", """cd "$NMR_EDGE_SLOTS"; [ ! -L trying ] || mv -T trying current; kill -SEGV $$"""));
        Assert.Equal(["1.2.0", "1.2.0", "1.2.0", "1.1.0"], await _site.Boot());
    }

    [Fact]
    public async Task A_stop_during_the_trial_reaches_the_version_and_does_not_count_against_it()
    {
        await _site.Install(_site.Pack("1.1.0", "trap 'echo stopped; exit 0' TERM; echo waiting; for i in $(seq 600); do sleep 0.1; done"));
        using var launcher = _site.Launch();
        await launcher.Until(process => process.Lines.Contains("waiting"));
        Assert.Contains("on trial", (await Assert.ThrowsAsync<UpdateException>(() => _site.Install(_site.Pack("1.2.0")))).Message);

        await launcher.Signal("TERM");
        await launcher.Exited();

        Assert.Equal((0, "stopped"), (launcher.ExitCode, launcher.Lines[^1]));
        Assert.True(_site.Slots.Status() is { Staged.Version: "1.1.0", Failed: null });
    }

    [Fact]
    public async Task After_the_watchdogs_signal_a_frozen_service_and_its_deaf_core_are_gone_before_the_launcher_is()
    {
        await _site.Install(_site.Pack("1.1.0", """sleep 60 >/dev/null 2>&1 & echo "$$ $!"; exec >/dev/null 2>&1; kill -STOP $$"""));
        using var launcher = _site.Launch();
        await launcher.Until(process => process.Lines.Count == 2);

        await launcher.Signal("ABRT");
        await launcher.Exited();

        Assert.Equal(134, launcher.ExitCode);
        Assert.DoesNotContain(launcher.Lines[1].Split(' '), HoldsFiles);

        static bool HoldsFiles(string id)
        {
            try
            {
                return !File.ReadAllText($"/proc/{id}/status").Contains("State:\tZ", StringComparison.Ordinal);
            }
            catch (IOException)
            {
                return false;
            }
        }
    }

    [Fact]
    public async Task A_slot_from_which_the_service_still_runs_is_not_emptied()
    {
        await _site.Upgrade("1.1.0");
        using var running = _site.Slots.Occupy("a");
        _site.Slots.RollBack();

        Assert.Equal("1.0.0", _site.Slots.Successor("a")?.Version);
        Assert.Contains("still runs", (await Assert.ThrowsAsync<UpdateException>(() => _site.Install(_site.Pack("1.2.0")))).Message);
        Assert.Equal("1.1.0", File.ReadAllText(_site.Slots["a/lib/part.txt"]));
    }

    [Fact]
    public async Task A_new_package_supersedes_the_slots()
    {
        await _site.Upgrade("1.1.0");
        _site.Scratch.Write("package/version", "1.5.0\n");
        Assert.Equal(["1.5.0"], await _site.Boot());
        Assert.Equal(new InstalledVersion("package", "1.5.0"), _site.Slots.Status().Current);
    }
}
