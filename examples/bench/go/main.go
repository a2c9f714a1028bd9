// The workloads of tasks.fe and hello_server.fe, in Go.
package main

import (
	"context"
	"fmt"
	"log"
	"net"
	"net/http"
	"os"
	"runtime"
	"strconv"
	"sync"
	"sync/atomic"
	"time"
)

func spawnJoin(count int64) (sum int64) {
	result := make(chan int64, 1)
	for i := int64(0); i < count; i++ {
		go func(i int64) { result <- i }(i)
		sum += <-result
	}
	return sum
}

func spawnBatch(rounds int64) (sum int64) {
	for round := int64(0); round < rounds; round++ {
		results := make([]int64, 10000)
		var group sync.WaitGroup
		group.Add(len(results))
		for i := range results {
			go func(i int) { results[i] = int64(i); group.Done() }(i)
		}
		group.Wait()
		for _, result := range results {
			sum += result
		}
	}
	return sum
}

func skynet(first, size int64) (sum int64) {
	if size == 1 {
		return first
	}
	results := make(chan int64, 10)
	for i := int64(0); i < 10; i++ {
		go func(i int64) { results <- skynet(first+i*(size/10), size/10) }(i)
	}
	for i := 0; i < 10; i++ {
		sum += <-results
	}
	return sum
}

func fib(n int64) int64 {
	if n < 2 {
		return n
	}
	var a, b int64
	var group sync.WaitGroup
	group.Add(2)
	go func() { a = fib(n - 1); group.Done() }()
	go func() { b = fib(n - 2); group.Done() }()
	group.Wait()
	return a + b
}

func pingPong(rounds int64) (ball int64) {
	ping, pong := make(chan int64, 1), make(chan int64, 1)
	go func() {
		for n := range ping {
			pong <- n + 1
		}
	}()
	for round := int64(0); round < rounds; round++ {
		ping <- ball
		ball = <-pong
	}
	close(ping)
	return ball
}

func fanIn(messages int64) (sum int64) {
	channel := make(chan int64, 1024)
	var group sync.WaitGroup
	group.Add(4)
	for producer := 0; producer < 4; producer++ {
		go func() {
			for i := int64(0); i < messages/4; i++ {
				channel <- i
			}
			group.Done()
		}()
	}
	go func() { group.Wait(); close(channel) }()
	for n := range channel {
		sum += n
	}
	return sum
}

func timeouts(count int64) (finished int64) {
	for i := int64(0); i < count; i++ {
		limited, cancel := context.WithTimeout(context.Background(), time.Minute)
		runtime.Gosched()
		if limited.Err() == nil {
			finished++
		}
		cancel()
	}
	return finished
}

func sleepers(count int64) int64 {
	var asleep atomic.Int64
	var group sync.WaitGroup
	all, cancel := context.WithCancel(context.Background())
	group.Add(int(count))
	for i := int64(0); i < count; i++ {
		go func() {
			defer group.Done()
			asleep.Add(1)
			timer := time.NewTimer(time.Hour)
			defer timer.Stop()
			select {
			case <-timer.C:
			case <-all.Done():
			}
		}()
	}
	for asleep.Load() < count {
		time.Sleep(time.Millisecond)
	}
	cancel()
	group.Wait()
	return asleep.Load()
}

func serve() {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(listener.Addr().(*net.TCPAddr).Port)
	log.Fatal(http.Serve(listener, http.HandlerFunc(func(response http.ResponseWriter, _ *http.Request) {
		response.Header().Set("Content-Type", "text/plain; charset=utf-8")
		_, _ = response.Write([]byte("hello"))
	})))
}

func main() {
	if os.Args[1] == "serve" {
		serve()
	}
	workloads := map[string]func(int64) int64{
		"spawn-join": spawnJoin, "spawn-batch": spawnBatch, "fib": fib, "ping-pong": pingPong, "fan-in": fanIn,
		"timeouts": timeouts, "sleepers": sleepers, "skynet": func(size int64) int64 { return skynet(0, size) },
	}
	size, err := strconv.ParseInt(os.Args[2], 10, 64)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(workloads[os.Args[1]](size))
}
